#include "ctl/selftest/confirm.h"

#include <stdio.h>
#include <strings.h>

#include "pcanlin/text.h"

bool confirm(const char *question)
{
	char line[64];
	const char *answer;

	fprintf(stderr, "%s [y/N] ", question);
	if (!fgets(line, sizeof(line), stdin)) {
		fputc('\n', stderr);
		return false;
	}
	answer = text_trim(line);
	return !strcasecmp(answer, "y") || !strcasecmp(answer, "yes");
}
