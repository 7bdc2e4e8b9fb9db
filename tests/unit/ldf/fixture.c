#include "fixture.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const struct ldf *parse(const char *text)
{
	static struct ldf *ldf;
	struct ldf_message error;

	ldf_free(ldf);
	if (ldf_parse(&ldf, text, strlen(text), &error))
		ck_abort_msg("line %u: %s", error.line, error.text);
	return ldf;
}

const struct ldf *parse_clean(const char *format, ...)
{
	const struct ldf *ldf;
	va_list arguments;
	char text[4096];

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	ldf = parse(text);
	ck_assert_msg(!ldf->warning_count, "line %u: %s", ldf->warnings[0].line,
		      ldf->warnings[0].text);
	return ldf;
}
