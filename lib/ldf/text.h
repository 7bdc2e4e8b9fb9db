/* Numbers and strings as an LDF spells them. Internal to the library. */
#pragma once

#include <stdarg.h>

#include "ldf/ldf.h"
#include "pcanlin/util.h"

struct ldf_number {
	double value;
	bool whole;	    /* and its magnitude fits 64 bits */
	uint64_t magnitude; /* exact, where value is not */
};

/* Reads the number that text starts with, and returns its length, or 0 if there is none. */
size_t ldf_text_number(const char *text, size_t length, struct ldf_number *number);

/* Whether the number is a whole one from 0 to max. */
bool ldf_number_within(const struct ldf_number *number, uint64_t max);

/* Copies text as UTF-8, cut to fit. Other bytes are read as Latin-1, and controls become spaces. */
void ldf_text_clean(char *out, size_t size, const char *text, size_t length);

/* Adds to the message's text. */
void ldf_message_add(struct ldf_message *message, const char *format, ...) PRINTF(2, 3);
void ldf_message_vadd(struct ldf_message *message, const char *format, va_list arguments)
	PRINTF(2, 0);
