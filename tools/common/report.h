/*
 * Keys and values, printed as an aligned table on a terminal, as key=value lines in a pipe and as
 * one flat object with --json. Both are copied and escaped.
 */
#pragma once

#include <jansson.h>

#include "common/cli.h"
#include "common/table.h"

struct report {
	const struct cli *cli;
	struct table rows;
	json_t *object;
};

void report_init(struct report *report, const struct cli *cli);

/* Adds a row whose value is a string in JSON. */
void report_text(struct report *report, const char *key, const char *format, ...) PRINTF(3, 4);

/* Adds a row whose value is a number in JSON, if it reads as one: 12, -3, 0.5 or 0x1F. */
void report_number(struct report *report, const char *key, const char *format, ...) PRINTF(3, 4);

/* Adds a row that shows text to people and takes over any value for JSON. */
void report_value(struct report *report, const char *key, const char *text, json_t *value);

/* Prints the report on stdout and frees it. An empty one prints nothing, or {} with --json. */
void report_print(struct report *report);

void report_free(struct report *report);
