#include "candump/candump.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "pcanlin/notation.h"

#define DIGITS "0123456789"

/* Seconds, or with -t A the date and the local time */
static int parse_stamp(const char *stamp, double *seconds)
{
	struct tm local = { .tm_isdst = -1 };
	const char *rest = strptime(stamp, "%Y-%m-%d %H:%M:%S", &local);
	char *end;

	*seconds = rest ? (double)mktime(&local) : 0;
	if (!rest)
		rest = stamp;
	if (!*stamp || strlen(rest) > 32 || rest[strspn(rest, DIGITS ".")])
		return -EINVAL;
	*seconds += strtod(rest, &end);
	return *end ? -EINVAL : 0;
}

static int parse_notation(const char *text, struct candump_line *line)
{
	struct why why;

	line->fd = strstr(text, "##");
	return line->fd ? 0 : notation_parse(text, &line->frame, &why);
}

/* "010   [2]  11 22" becomes "010#1122". What follows the bytes only repeats them. */
static int parse_columns(const char *id, char *rest, struct candump_line *line)
{
	const char *size = text_next_word(&rest);
	size_t digits = *size == '[' ? strspn(size + 1, DIGITS) : 0;
	char text[NOTATION_SIZE];

	if (!digits || strcmp(size + 1 + digits, "]") != 0)
		return -EINVAL;
	line->fd = digits > 1;
	if (line->fd)
		return 0;
	snprintf(text, sizeof(text), "%.9s#", id);
	if (!strncasecmp(rest, "remote", strlen("remote"))) {
		text_append(text, sizeof(text), "R%c", size[1]);
		return parse_notation(text, line);
	}
	for (int left = size[1] - '0'; left; left--) {
		const char *byte = text_next_word(&rest);

		if (strlen(byte) != 2)
			return -EINVAL;
		text_append(text, sizeof(text), "%s", byte);
	}
	return parse_notation(text, line);
}

int candump_parse(char *text, struct candump_line *line)
{
	char *rest = text_trim(text);
	const char *word;

	*line = (struct candump_line){ .stamp = "" };
	if (*rest == '(') {
		line->stamp = rest + 1;
		rest = strchr(rest, ')');
		if (!rest)
			return -EINVAL;
		*rest++ = '\0';
		if (parse_stamp(line->stamp, &line->time))
			return -EINVAL;
	}
	line->interface = text_next_word(&rest);
	word = text_next_word(&rest);
	/* -x adds the direction and two flags. */
	if (!strcasecmp(word, "RX") || !strcasecmp(word, "TX"))
		for (int i = 0; i < 3; i++)
			word = text_next_word(&rest);
	return strchr(word, '#') ? parse_notation(word, line) : parse_columns(word, rest, line);
}
