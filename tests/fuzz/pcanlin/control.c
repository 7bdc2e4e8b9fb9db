/* Fuzzes a line of the control socket, as a request and as a reply. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "../fuzz.h"
#include "pcanlin/notation.h"
#include "pcanlin/value.h"

static void check_setting(const char *name, const char *text)
{
	struct settings first = { 0 }, second = { 0 };
	char value[VALUE_SIZE];
	struct why why;
	struct key key;

	if (key_parse(name, &key, &why))
		return;
	assert(key_matches(key, name));
	if (value_parse(&first, key, text, &why)) {
		assert(settings_is_empty(&first));
		return;
	}
	value_parse(&second, key, value_format(&first, key, value), &why);
	assert(settings_agree(&first, &second, key));
}

static void check_frame(const char *text)
{
	struct can_frame first, second;
	char shown[NOTATION_SIZE];
	struct why why;

	if (notation_parse(text, &first, &why))
		return;
	notation_parse(notation_format(&first, shown), &second, &why);
	assert(first.can_id == second.can_id && first.can_dlc == second.can_dlc);
	assert(!memcmp(first.data, second.data, sizeof(first.data)));
}

/* Whatever a value holds, it stays one line of the same kind. */
static void check_reply(char *text)
{
	struct pcanlin_line line = { PCANLIN_LINE_VALUE, "key", text };
	char out[PCANLIN_LINE_MAX + 2];
	int length = pcanlin_line_format(out, sizeof(out), &line);
	int error;

	assert(strcspn(out, "\r\n") + 1 == (size_t)length);
	error = pcanlin_line_parse(out, &line);
	assert(!error && line.kind == PCANLIN_LINE_VALUE && !strcmp(line.name, "key"));
	pcanlin_line_parse(text, &line);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *line = calloc(size + 1, 1), *verb, *rest;

	check_reply(memcpy(line, data, size));
	if (!pcanlin_request_parse(memcpy(line, data, size), size, &verb, &rest)) {
		const char *name = text_next_word(&rest);

		check_setting(name, rest);
		check_frame(rest);
	}
	free(line);
	return 0;
}
