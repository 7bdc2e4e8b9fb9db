/*
 * Numbers, booleans and hex as people type them, and text that is safe to show.
 *
 * Callers own every buffer. Output is cut to fit and always terminated.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "pcanlin/util.h"

/* The message for the user that goes with a negative errno. */
struct why {
	char text[512];
};

/* Fills in the message and returns error, so that a failure takes one line. */
int why_set(struct why *why, int error, const char *format, ...) PRINTF(3, 4);

/* Decimal or 0x; a leading zero is not octal. Fails with -EINVAL, or -ERANGE above max. */
int text_to_number(const char *text, uint64_t max, uint64_t *value);

/* The same, and whole numbers such as 250k, 19.2k, 1M or "500 kbit/s". */
int text_to_rate(const char *text, uint64_t max, uint64_t *value);

/* on, yes, true, 1 and their opposites, in any letter case. Fails with -EINVAL. */
int text_to_bool(const char *text, bool *value);

/*
 * Hex bytes: "02 01 81", "0x02,0x1", "02:01", "02.01", "02-01" or "020181". Returns their number,
 * -E2BIG for more than max, or -EINVAL.
 */
int text_to_bytes(const char *text, uint8_t *bytes, size_t max);

/* The value of one hex digit, or -EINVAL. */
int text_hex_digit(char c);

/* Writes "02 01 81" with the given separator, and returns out. */
char *text_from_bytes(char *out, size_t size, const uint8_t *bytes, size_t count,
		      const char *separator);

/* Adds to the string in out. */
void text_append(char *out, size_t size, const char *format, ...) PRINTF(3, 4);

/* Cuts white space from both ends in place, and returns the new start. */
char *text_trim(char *text);

/* Cuts the next word off *rest in place, and leaves *rest at the word after it. "" at the end. */
char *text_next_word(char **rest);

/* The length of the valid UTF-8 character at the start of text, or 0 if there is none. */
size_t text_utf8_length(const char *text, size_t length);

/*
 * Copies text as valid UTF-8 without control characters: those, and bytes that are not UTF-8,
 * become \xNN. The result is safe in a protocol line, in JSON and on a terminal. Returns out.
 */
char *text_escape(char *out, size_t size, const char *text, size_t length);

/* The number of edits between two words, ignoring letter case and what follows 63 bytes. */
unsigned int text_distance(const char *a, const char *b);
