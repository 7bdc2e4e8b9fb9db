#include "notes.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>

struct note *notes_add(struct notes *notes, const char *key, const char *format, ...)
{
	struct note *note;
	va_list arguments;

	assert(notes->count < NOTES_MAX);
	note = &notes->list[notes->count++];
	*note = (struct note){ .key = key };
	va_start(arguments, format);
	vsnprintf(note->text, sizeof(note->text), format, arguments);
	va_end(arguments);
	return note;
}
