/* The lines of an INI file, and a value as people write it: with quotes, comments and breaks. */
#pragma once

#include "profile/source.h"

#define INI_SPACES     " \t\r\v\f"
#define NO_BREAK_SPACE "\xC2\xA0"

struct lines {
	char *rest;	     /* a copy of the text, which is cut up as it is read */
	char *text;	     /* the current line without its outer white space; NULL at the end */
	unsigned int number; /* of the current line */
	bool indented;
};

/* Moves on to the next line that is neither empty nor a comment. */
void lines_next(struct lines *lines);

static inline bool starts_comment(char c)
{
	return c == '#' || c == ';';
}

/*
 * Cuts the quotes and the comment off a value in place, and returns it, or NULL if the quotes do
 * not enclose it. With spaced_comments, "#" and ";" start a comment only after white space.
 */
char *ini_unquote(char *text, bool spaced_comments);

/*
 * Gives the key the value that starts at text, on the given line. The current line is the one after
 * it; those that continue the value are taken too.
 */
int ini_read_value(const struct source *source, struct lines *lines, unsigned int line,
		   struct key key, char *text);
