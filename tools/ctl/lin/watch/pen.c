#include "ctl/lin/watch/pen.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>

#include "pcanlin/text.h"

#define TEXT_SIZE 1024
#define LEVELS	  8

static const char *const styles[] = {
	[STYLE_STRONG] = "1",	[STYLE_FAINT] = "2",  [STYLE_CHANGED] = "1;33",
	[STYLE_ALARM] = "1;31", [STYLE_GRAPH] = "36",
};

static const char *const blocks[LEVELS] = { "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█" };
static const char *const ascii_blocks[LEVELS] = { "_", ".", ",", "-", "~", "=", "^", "#" };

/* One character as the locale writes it */
struct glyph {
	char bytes[MB_LEN_MAX + 1];
	int width;
};

/* Moves the text on by one character. */
static struct glyph next_glyph(const char **text)
{
	size_t length = text_utf8_length(*text, strnlen(*text, 4));
	const uint8_t *bytes = (const uint8_t *)*text;
	wchar_t code = length > 1 ? bytes[0] & 0x7F >> length : bytes[0];
	struct glyph glyph = { 0 };

	for (size_t i = 1; i < length; i++)
		code = code << 6 | (bytes[i] & 0x3F);
	*text += MAX(length, 1);
	glyph.width = wcwidth(code);
	if (!length || glyph.width < 0 ||
	    wcrtomb(glyph.bytes, code, &(mbstate_t){ 0 }) == (size_t)-1)
		return (struct glyph){ "?", 1 };
	return glyph;
}

int pen_width(const char *text)
{
	int width = 0;

	while (*text)
		width += next_glyph(&text).width;
	return width;
}

static void write_within(struct pen *pen, enum style style, int limit, const char *text)
{
	bool cut = pen->column + pen_width(text) > limit;

	if (pen->column >= limit || !*text)
		return;
	if (!pen->terminal->styles)
		style = STYLE_PLAIN;
	else if (pen->faint && style != STYLE_ALARM)
		style = STYLE_FAINT;
	if (style)
		printf("\033[%sm", styles[style]);
	while (*text) {
		struct glyph glyph = next_glyph(&text);

		if (pen->column + glyph.width + cut > limit)
			break;
		fputs(glyph.bytes, stdout);
		pen->column += glyph.width;
	}
	if (cut) {
		putchar('>');
		pen->column++;
		pen_move(pen, limit);
	}
	if (style)
		fputs("\033[m", stdout);
}

void pen_write(struct pen *pen, enum style style, const char *format, ...)
{
	char text[TEXT_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	write_within(pen, style, pen->limit, text);
}

void pen_cell(struct pen *pen, enum style style, int width, const char *text)
{
	int end = MIN(pen->column + width, pen->limit);

	write_within(pen, style, end, text);
	pen_move(pen, end);
}

void pen_move(struct pen *pen, int column)
{
	for (; pen->column < MIN(column, pen->limit); pen->column++)
		putchar(' ');
}

void pen_sparkline(struct pen *pen, const double *numbers, int count, double least, double greatest)
{
	const char *const *bars = pen->terminal->utf8 ? blocks : ascii_blocks;
	char text[TEXT_SIZE] = "";

	for (int i = 0; i < count; i++) {
		/* fmax() also turns the NAN of a constant signal into 0. */
		double share = fmin(fmax((numbers[i] - least) / (greatest - least), 0), 1);

		text_append(text, sizeof(text), "%s",
			    isnan(numbers[i]) ? " " : bars[lround(share * (LEVELS - 1))]);
	}
	write_within(pen, STYLE_GRAPH, pen->limit, text);
}
