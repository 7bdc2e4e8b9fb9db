#include "lin/remarks.h"

#include <stdarg.h>
#include <stdio.h>

void remarks_add(struct remarks *remarks, unsigned int line, const char *format, ...)
{
	va_list arguments;
	struct why remark;

	if (!remarks || remarks->count++ >= REMARKS_MAX)
		return;
	va_start(arguments, format);
	vsnprintf(remark.text, sizeof(remark.text), format, arguments);
	va_end(arguments);
	remarks->show(remarks->context, line, remark.text);
}
