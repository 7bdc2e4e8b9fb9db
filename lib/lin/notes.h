/* Remarks on an LDF's lines, which each program shows in its own way. */
#pragma once

#include "pcanlin/text.h"

#define NOTES_MAX 100

/* A NULL pointer to one of these drops the notes. */
struct notes {
	void (*show)(void *context, unsigned int line, const char *text);
	void *context;
	size_t count; /* those after the first NOTES_MAX are only counted */
};

void notes_add(struct notes *notes, unsigned int line, const char *format, ...) PRINTF(3, 4);
