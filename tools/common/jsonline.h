/* JSON output, one object a line. Every function returns a new reference or takes one over. */
#pragma once

#include <jansson.h>
#include <stddef.h>
#include <stdint.h>

/* A string from any bytes: control characters and what is not UTF-8 become \xNN. */
json_t *jsonline_string(const char *text);
json_t *jsonline_stringn(const char *text, size_t length);

/* A string of hex digits, such as "020181". */
json_t *jsonline_hex(const uint8_t *bytes, size_t count);

/* Prints the value on one line of stdout, flushes it and releases it. */
void jsonline_print(json_t *value);

/* The same line as a string, which the caller frees. */
char *jsonline_text(json_t *value);
