/* The slots of a table that the daemon runs: their requests to the module, and what comes of them.
 */
#pragma once

#include "bus/bus.h"
#include "lin/scheduler_ledger.h"

struct slots {
	struct bus *bus;
	struct scheduler scheduler;
	struct ledger ledger;

	uint64_t damaged; /* the link's count, as last seen */
	int64_t damaged_at;
};

/* A slot's request, until its acknowledgement */
struct header {
	struct can_frame frame; /* a remote frame for a header alone */
	int64_t began_at;
	uint64_t written; /* what it has made no longer due */
};

void slots_init(struct slots *slots, struct bus *bus);

/* What the next slot puts on the bus. Not for TURN_IDLE and TURN_REQUEST. */
struct can_frame slots_frame(const struct slots *slots);

/* How long before its start the next slot has to be written, or decided on */
int64_t slots_lead(const struct slots *slots);

/* Keeps other requests out of its way. */
void slots_reserve_line(struct slots *slots);

/* The next slot has begun, with this header or, for NULL, with none. */
void slots_take(struct slots *slots, struct header *header);

/* The reply to that header's request, or NULL if it was lost. */
void slots_ended(struct slots *slots, const struct header *header,
		 const struct pcanlin_frame *reply);

/* Shows the error, unless it returns false because no slot can have caused it. */
bool slots_hear_error(struct slots *slots, enum pcanlin_lin_error error);

/* Gives up on reports that are overdue, and returns when to call again. */
int64_t slots_expire(struct slots *slots, int64_t now);
