/* The slaves on the LIN bus: those that answer one ID, the diagnostic nodes, and their sleep. */
#pragma once

#include "sim/world/diag.h"
#include "sim/world/frame.h"

enum motion {
	MOTION_NONE,
	MOTION_COUNTER, /* starts again at min */
	MOTION_RAMP,	/* turns round at both ends */
};

struct slave {
	bool present;
	struct frame frame;
	uint64_t checksum;

	/* One data byte may change after each response. */
	enum motion motion;
	uint64_t byte, step, min, max;
	bool falling;
};

struct slaves {
	struct slave by_id[LIN_IDS];
	struct diag_node nodes[DIAG_NODES];
	bool asleep;
};

/* Returns how many slaves answer the header for frame->id, and if any do, fills in the rest. */
unsigned int slaves_hear_header(struct slaves *slaves, struct frame *frame, enum checksum *checksum,
				uint64_t now);

void slaves_hear_frame(struct slaves *slaves, const struct frame *frame, enum checksum checksum,
		       uint64_t now);
