/* The file that a reader works on, and the ways to tell the user about one of its lines. */
#pragma once

#include "profile/profile.h"

struct source {
	const char *name;
	const char *text;
	size_t size;
	struct profile *profile;
	struct why *why;
};

/* The number of white space bytes at the start. */
size_t source_blank_size(const struct source *source);

unsigned int source_line_at(const struct source *source, size_t offset);

/* Sets the message to "NAME:LINE: ...", which may quote the old one, and returns error. */
int source_fail(const struct source *source, unsigned int line, int error, const char *format, ...)
	PRINTF(4, 5);

void source_note(const struct source *source, unsigned int line, const char *format, ...)
	PRINTF(3, 4);

/* Names the key in the profile with value_parse(), and remembers the line. */
int source_set(const struct source *source, unsigned int line, struct key key, const char *text);

/* Fails unless text is a format version from 1 to newest. */
int source_check_version(const struct source *source, unsigned int line, const char *text,
			 unsigned int newest);

/* The two readers */
int profile_read_ini(const struct source *source);
int profile_read_pclin(const struct source *source);
