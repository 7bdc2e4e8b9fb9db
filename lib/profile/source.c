#include "profile/source.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "pcanlin/value.h"

#define NAME_SHOWN_MAX 240 /* so that a deep path leaves room for the cause */

size_t source_blank_size(const struct source *source)
{
	size_t size = 0;

	while (size < source->size && isspace((uint8_t)source->text[size]))
		size++;
	return size;
}

unsigned int source_line_at(const struct source *source, size_t offset)
{
	unsigned int line = 1;

	for (size_t i = 0; i < offset; i++)
		line += source->text[i] == '\n';
	return line;
}

PRINTF(4, 0)
static void locate(struct why *out, const char *name, unsigned int line, const char *format,
		   va_list arguments)
{
	size_t hidden = strlen(name) > NAME_SHOWN_MAX ? strlen(name) - NAME_SHOWN_MAX : 0;
	char text[sizeof(out->text)];
	int used =
		snprintf(text, sizeof(text), "%s%s:%u: ", hidden ? "..." : "", name + hidden, line);

	vsnprintf(text + used, sizeof(text) - used, format, arguments);
	text_escape(out->text, sizeof(out->text), text, strlen(text));
}

int source_fail(const struct source *source, unsigned int line, int error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	locate(source->why, source->name, line, format, arguments);
	va_end(arguments);
	return error;
}

void source_note(const struct source *source, unsigned int line, const char *format, ...)
{
	struct profile *profile = source->profile;
	va_list arguments;

	if (profile->note_count == PROFILE_NOTES_MAX)
		return;
	if (profile->note_count == PROFILE_NOTES_MAX - 1)
		format = "there are more notes from here on, which are not shown";
	va_start(arguments, format);
	locate(&profile->notes[profile->note_count++], source->name, line, format, arguments);
	va_end(arguments);
}

int source_set(const struct source *source, unsigned int line, struct key key, const char *text)
{
	int error = value_parse(&source->profile->settings, key, text, source->why);

	if (error)
		return source_fail(source, line, error, "%s", source->why->text);
	source->profile->lines[key.index][key.id] = line;
	return 0;
}

int source_check_version(const struct source *source, unsigned int line, const char *text,
			 unsigned int newest)
{
	uint64_t version;

	if (text_to_number(text, UINT64_MAX, &version) || !version)
		return source_fail(
			source, line, -EINVAL,
			"the format version must be a whole number such as %u, not \"%.32s\"",
			newest, text);
	if (version > newest)
		return source_fail(source, line, -ENOTSUP,
				   "format version %.32s is newer than this pcanlin, which reads "
				   "up to version %u (upgrade pcanlin)",
				   text, newest);
	return 0;
}
