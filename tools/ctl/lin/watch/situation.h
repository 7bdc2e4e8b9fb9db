/* What lin watch asks the daemon, beside the frames: the link, the running table and the LDF. */
#pragma once

#include <linux/can.h>

#include "ctl/verb.h"
#include "pcanlin/settings.h"

/* Start with { 0 }. situation_free() releases it. The sets hold BIT(ID). */
struct situation {
	struct reply status;
	unsigned int bitrate; /* or 0 */
	bool running;	      /* a table is */
	uint64_t due;	      /* in each of its cycles */
	uint64_t listed;      /* in it at all */
	uint64_t ldf_serial;  /* changes with each LDF that is loaded; 0 without one */
	size_t ldf_size;

	/* A module that runs the table need not report its own frames, so they are asked for. */
	uint64_t own;
	struct can_frame own_frames[LIN_IDS]; /* with no data where that is not known */
	double own_rates[LIN_IDS];	      /* in frames a second */
	uint8_t own_lengths[LIN_IDS];
};

/* Both fail as client_request() does, except that what the daemon refuses is just not known. */
int situation_update(struct situation *situation, struct call *call);
int situation_update_own_frames(struct situation *situation, struct call *call);

/* A value of the daemon's status, or "" */
const char *situation_text(const struct situation *situation, const char *key);

void situation_free(struct situation *situation);
