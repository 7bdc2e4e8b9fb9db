/* When a table that the daemon runs makes way for a single frame. No I/O and no clock. */
#pragma once

#include "lin/scheduler.h"

/* A node gives up on a transfer after a gap of 1 s, so a longer cycle is interrupted. */
#define PAUSE_WAIT_MAX_US 900000

struct pause {
	int64_t ready_at;    /* of the frame that waits */
	int64_t last_at;     /* when the last pause had its frame */
	uint64_t last_cycle; /* that it went before, counted from 1 */
	bool is_used;	     /* the pause that is on has had its frame */
};

/* Until when the frame waits for the end of the cycle. INT64_MAX is for however long it takes. */
int64_t pause_deadline(const struct pause *pause, const struct scheduler *scheduler);

/* One frame goes between two cycles. A request takes the table's own slot, if there is one. */
bool pause_is_due(const struct pause *pause, const struct scheduler *scheduler, int64_t now);

void pause_use(struct pause *pause, const struct scheduler *scheduler, int64_t at);
