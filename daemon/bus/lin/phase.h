/* The module's own list as a table, and where in it the module's scheduler is. No I/O. */
#pragma once

#include "ldf/ldf.h"
#include "pcanlin/settings.h"

/* How far the reckoning may be off. A shorter slot is stopped in its middle. */
#define PHASE_UNCERTAINTY_US 20000

struct phase {
	struct ldf_schedule table; /* it points into this struct */
	struct ldf_slot slots[SCHEDULE_MAX];
	struct ldf_frame frames[SCHEDULE_MAX];
	int64_t cycle_at;     /* when some cycle began, as far as can be told */
	int64_t doubts_until; /* a report that is far off counts only after this time */
};

/* Takes lin.schedule and the frames' lengths. Returns whether the slots differ from before. */
bool phase_set_list(struct phase *phase, const struct settings *settings);

/* The module's scheduler started at about this time. */
void phase_start(struct phase *phase, int64_t at);

/* The module's clock is not the host's. A frame that began then sets the reckoning right. */
void phase_hear(struct phase *phase, uint8_t id, int64_t began_at);

/* The first moment from then on that is well inside a slot, or inside the last one. */
int64_t phase_find_stop(const struct phase *phase, int64_t from, bool in_last);

/* The index of the first slot that starts after this time, and when it does */
size_t phase_next_slot(const struct phase *phase, int64_t after, int64_t *starts_at);

unsigned int phase_longest_frame(const struct phase *phase);
