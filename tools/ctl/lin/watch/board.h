/* The table of lin watch: what is known of each ID, as text or as JSON. */
#pragma once

#include <jansson.h>
#include <linux/can.h>

#include "ldf/ldf.h"
#include "pcanlin/register.h"

struct board_row {
	struct can_frame frame; /* the latest, if count is not 0 */
	uint64_t count, errors;
	double time, period; /* in seconds; the period is smoothed, and 0 until it is known */
};

/* Start with { .ldf = LDF or NULL }. */
struct board {
	const struct ldf *ldf;
	struct board_row rows[LIN_IDS];
	uint64_t bus_errors;
	const char *last_error;
};

void board_add(struct board *board, const struct can_frame *frame, double time);

/* The table as lines, which the caller frees. Signals go on in a new line at this width. */
char *board_format(const struct board *board, size_t width);

json_t *board_to_json(const struct board *board);
