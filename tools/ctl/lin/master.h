/* What every job needs that sends headers of its own. Each function returns the exit status. */
#pragma once

#include "ctl/verb.h"

#define MASTER_WAKE_UP_US (100 * US_PER_MS) /* that LIN gives a slave to get ready */

enum master_need {
	MASTER_ANSWERS = 0x1,	  /* slaves must be able to answer */
	MASTER_DIAGNOSTICS = 0x2, /* 0x3C and 0x3D must be as LIN defines them */
	MASTER_IDLE_BUS = 0x4,	  /* its frames cannot go between a schedule's */
};

/* What the check has learnt */
struct master_bus {
	bool scheduled; /* a schedule runs, and so keeps the slaves awake */
	uint32_t bitrate;
};

/*
 * Sends nothing on the bus, and names every setting that stands in the way. heard has BIT(ID) for
 * the frames that must pass the module's filter.
 */
int master_check(struct call *call, unsigned int needs, uint64_t heard, struct master_bus *bus);

/* Waits for the daemon's LIN lock, which the connection then holds until it closes. */
int master_lock(struct call *call);

/* Whether the last request failed with this code of the daemon's. */
bool master_failed_with(const struct call *call, const char *code);

void master_pause(int64_t microseconds);
