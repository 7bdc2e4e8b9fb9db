/* The lines of the control socket: requests and replies. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "pcanlin/pcanlin.h"
#include "pcanlin/text.h"

#define LINE_SIZE_MIN 8

static bool is_text(const char *text, size_t length)
{
	size_t step;

	for (size_t i = 0; i < length; i += step) {
		uint8_t c = (uint8_t)text[i];

		step = text_utf8_length(text + i, length - i);
		if (!step || (c < ' ' && c != '\t') || c == 0x7F)
			return false;
	}
	return true;
}

int pcanlin_request_format(char *out, size_t size, const char *const *words, size_t count)
{
	size_t used = 0;

	if (!count)
		return -EINVAL;
	for (size_t i = 0; i < count; i++) {
		size_t length = strlen(words[i]);

		if (!is_text(words[i], length))
			return -EINVAL;
		if (used + length > PCANLIN_LINE_MAX || used + length + 2 > size)
			return -E2BIG;
		used += (size_t)sprintf(out + used, "%s%c", words[i], i + 1 < count ? ' ' : '\n');
	}
	return (int)used;
}

int pcanlin_request_parse(char *line, size_t length, char **verb, char **rest)
{
	while (length && (line[length - 1] == '\n' || line[length - 1] == '\r'))
		length--;
	if (!is_text(line, length))
		return -EINVAL;
	line[length] = '\0';
	*rest = text_trim(line);
	*verb = text_next_word(rest);
	return 0;
}

static void add_escaped(char *out, size_t size, const char *text)
{
	size_t used = strlen(out);

	text_escape(out + used, size - used, text, strlen(text));
}

int pcanlin_line_format(char *out, size_t size, const struct pcanlin_line *line)
{
	size_t length;

	if (size < LINE_SIZE_MIN)
		return -ENOSPC;
	size = MIN(size - 1, PCANLIN_LINE_MAX + 1);
	out[0] = '\0';

	if (line->kind == PCANLIN_LINE_OK)
		add_escaped(out, size, "OK");
	if (line->kind == PCANLIN_LINE_ERROR)
		add_escaped(out, size, "ERR ");
	if (line->kind == PCANLIN_LINE_ERROR || line->kind == PCANLIN_LINE_VALUE) {
		add_escaped(out, size, line->name);
		add_escaped(out, size, line->kind == PCANLIN_LINE_ERROR ? " " : "=");
	}
	if (line->kind != PCANLIN_LINE_OK)
		add_escaped(out, size, line->text);

	length = strlen(out);
	out[length++] = '\n';
	out[length] = '\0';
	return (int)length;
}

int pcanlin_line_parse(char *text, struct pcanlin_line *line)
{
	size_t name_length;

	text[strcspn(text, "\r\n")] = '\0';
	name_length = strcspn(text, "= ");

	if (!strcmp(text, "OK")) {
		*line = (struct pcanlin_line){ PCANLIN_LINE_OK, "", "" };
	} else if (text[0] == '(') {
		*line = (struct pcanlin_line){ PCANLIN_LINE_STREAM, "", text };
	} else if (!strncmp(text, "ERR ", strlen("ERR "))) {
		char *rest = text + strlen("ERR ");
		const char *code = text_next_word(&rest);

		*line = (struct pcanlin_line){ PCANLIN_LINE_ERROR, code, rest };
	} else if (name_length && text[name_length] == '=') {
		text[name_length] = '\0';
		*line = (struct pcanlin_line){ PCANLIN_LINE_VALUE, text, text + name_length + 1 };
	} else {
		return -EBADMSG;
	}
	return 0;
}
