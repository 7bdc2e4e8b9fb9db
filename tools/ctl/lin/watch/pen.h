/*
 * Writes one line of the screen, column by column, and never past a limit.
 *
 * Text is UTF-8. What the locale cannot show becomes '?', and text that is cut ends in '>'.
 */
#pragma once

#include "ctl/lin/watch/terminal.h"
#include "pcanlin/util.h"

enum style {
	STYLE_PLAIN,
	STYLE_STRONG,
	STYLE_FAINT,
	STYLE_CHANGED,
	STYLE_ALARM,
	STYLE_GRAPH,
};

struct pen {
	const struct terminal *terminal;
	int column, limit;
	bool faint; /* whatever the style, unless that is an alarm */
};

/* The columns that the text takes */
int pen_width(const char *text);

void pen_write(struct pen *pen, enum style style, const char *format, ...) PRINTF(3, 4);

/* Writes the text, cut or padded to this width. */
void pen_cell(struct pen *pen, enum style style, int width, const char *text);

/* Writes spaces up to this column. */
void pen_move(struct pen *pen, int column);

/* One column for each number, from the lowest bar for least to the highest. NAN leaves a gap. */
void pen_sparkline(struct pen *pen, const double *numbers, int count, double least,
		   double greatest);
