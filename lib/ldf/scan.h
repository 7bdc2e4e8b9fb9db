/* Cuts an LDF into tokens, which point into its text. Internal to the library. */
#pragma once

#include <stddef.h>

/* The kind of a punctuation mark is the mark itself. */
enum {
	TOKEN_END,
	TOKEN_WORD = 256, /* a name, a keyword or a number, which may end in its unit */
	TOKEN_STRING,	  /* without its quotes */
	TOKEN_OPEN_STRING,
	TOKEN_OPEN_COMMENT,
};

struct ldf_token {
	int kind;
	unsigned int line;
	const char *text;
	size_t length;
};

struct ldf_scanner {
	const char *at, *end;
	unsigned int line;
};

struct ldf_token ldf_scan(struct ldf_scanner *scanner);
