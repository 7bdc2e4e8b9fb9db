#include "common/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/jsonline.h"

void report_init(struct report *report, const struct cli *cli)
{
	*report = (struct report){
		.cli = cli,
		.rows = { .columns = 2 },
		.object = cli_need(json_object()),
	};
}

void report_value(struct report *report, const char *key, const char *text, json_t *value)
{
	char *safe_key = cli_escape(key);

	table_add(&report->rows, key);
	table_add(&report->rows, text);
	json_object_set_new(report->object, safe_key, cli_need(value));
	free(safe_key);
}

static json_t *number_or_string(const char *text)
{
	uint64_t whole;
	json_t *value;

	if (!text_to_number(text, INT64_MAX, &whole))
		return json_integer((json_int_t)whole);
	value = json_loads(text, JSON_DECODE_ANY, NULL);
	if (json_is_number(value))
		return value;
	json_decref(value);
	return jsonline_string(text);
}

PRINTF(4, 0)
static void add_row(struct report *report, const char *key, json_t *(*convert)(const char *text),
		    const char *format, va_list arguments)
{
	char *text;

	text = cli_need(vasprintf(&text, format, arguments) < 0 ? NULL : text);
	report_value(report, key, text, convert(text));
	free(text);
}

void report_text(struct report *report, const char *key, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add_row(report, key, jsonline_string, format, arguments);
	va_end(arguments);
}

void report_number(struct report *report, const char *key, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add_row(report, key, number_or_string, format, arguments);
	va_end(arguments);
}

void report_print(struct report *report)
{
	if (report->cli->json) {
		jsonline_print(json_incref(report->object));
	} else if (report->cli->terminal) {
		table_print(&report->rows);
	} else {
		for (size_t i = 0; i < report->rows.count; i += 2)
			printf("%s=%s\n", report->rows.cells[i], report->rows.cells[i + 1]);
	}
	report_free(report);
}

void report_free(struct report *report)
{
	table_free(&report->rows);
	json_decref(report->object);
	report->object = NULL;
}
