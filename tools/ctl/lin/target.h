/* Works out whom a diagnostic verb is to ask, and with which times. Both return the exit status. */
#pragma once

#include "ctl/lin/description.h"
#include "ctl/lin/transfer.h"

struct target {
	struct description description;
	const struct ldf_node *node; /* NULL unless it was given by name */
	uint8_t nad;
	struct transfer_timing timing;
};

/*
 * Takes a node's name or a NAD, and the options. A request that may change the node refuses a NAD
 * that can be read in two ways. description_close() releases the target, also after a failure.
 */
int target_find(struct target *target, struct call *call, const char *text, bool may_change);

/* Lays --timeout and --gap over the times. */
int target_read_times(const struct call *call, struct transfer_timing *timing);
