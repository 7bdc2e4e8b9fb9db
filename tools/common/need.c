#include "common/need.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

void *cli_need(void *memory)
{
	if (memory)
		return memory;
	fprintf(stderr, "%s: out of memory\n", program_invocation_short_name);
	exit(EXIT_FAILURE);
}
