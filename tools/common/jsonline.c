#include "common/jsonline.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/need.h"
#include "pcanlin/text.h"

/* 16 digits hold a time stamp in microseconds, and still print 0.1 as 0.1. */
#define FORMAT (JSON_ENCODE_ANY | JSON_REAL_PRECISION(16))

json_t *jsonline_stringn(const char *text, size_t length)
{
	size_t size = length * strlen("\\xNN") + 1;
	char *safe = cli_need(malloc(size));
	json_t *string = json_string(text_escape(safe, size, text, length));

	free(safe);
	return cli_need(string);
}

json_t *jsonline_string(const char *text)
{
	return jsonline_stringn(text, strlen(text));
}

json_t *jsonline_hex(const uint8_t *bytes, size_t count)
{
	size_t size = count * 2 + 1;
	char *digits = cli_need(malloc(size));
	json_t *string = json_string(text_from_bytes(digits, size, bytes, count, ""));

	free(digits);
	return cli_need(string);
}

void jsonline_print(json_t *value)
{
	json_dumpf(cli_need(value), stdout, FORMAT);
	putchar('\n');
	fflush(stdout);
	json_decref(value);
}

char *jsonline_text(json_t *value)
{
	size_t length = json_dumpb(cli_need(value), NULL, 0, FORMAT);
	char *text = cli_need(malloc(length + sizeof("\n")));

	json_dumpb(value, text, length, FORMAT);
	memcpy(text + length, "\n", sizeof("\n"));
	json_decref(value);
	return text;
}
