/* The steps that move the line to the bridge's baud rate, and back to the owner's. */
#pragma once

#include "module/owner.h"
#include "module/runner.h"

/* After so many tries at bridge.baud, the line stays at the rate that works. */
#define FAILED_RAISES_MAX 3

struct baud {
	struct runner *runner;
	struct owner *owner;
	const struct settings *wanted;

	unsigned int failed_raises;
	uint32_t former_line; /* to go back to, after a client has had the line; or 0 */
};

/* Each gives the module the line's next rate, which baud_switch() then puts to use. */
int baud_set_working(struct baud *baud, struct job *job);
int baud_set_owners(struct baud *baud, struct job *job);
int baud_set_former(struct baud *baud, struct job *job);
int baud_switch(struct baud *baud, struct job *job);
