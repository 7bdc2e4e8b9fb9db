#include "lin/notes.h"

#include <stdarg.h>
#include <stdio.h>

void notes_add(struct notes *notes, unsigned int line, const char *format, ...)
{
	va_list arguments;
	struct why note;

	if (!notes || notes->count++ >= NOTES_MAX)
		return;
	va_start(arguments, format);
	vsnprintf(note.text, sizeof(note.text), format, arguments);
	va_end(arguments);
	notes->show(notes->context, line, note.text);
}
