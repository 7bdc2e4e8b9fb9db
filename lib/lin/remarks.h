/* Remarks on an LDF's lines, which each program shows in its own way. */
#pragma once

#include "pcanlin/text.h"

#define REMARKS_MAX 100

/* A NULL pointer to one of these drops the remarks. */
struct remarks {
	void (*show)(void *context, unsigned int line, const char *text);
	void *context;
	size_t count; /* those after the first REMARKS_MAX are only counted */
};

void remarks_add(struct remarks *remarks, unsigned int line, const char *format, ...) PRINTF(3, 4);
