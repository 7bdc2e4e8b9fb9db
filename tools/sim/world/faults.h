/* Decides which messages a fault strikes, and counts them. */
#pragma once

#include "sim/world/frame.h"
#include "sim/world/random.h"

#define FAULT_CERTAIN	  1000000 /* a rate is in millionths */
#define FAULT_ANY_COMMAND 0x100
#define FAULT_ANY_KIND	  MESSAGE_KINDS

enum fault_type {
	/* These strike a command or its reply, */
	FAULT_LOSE_COMMAND,
	FAULT_OVERRUN,
	FAULT_CHECKSUM,
	FAULT_LOSE_ACK,
	FAULT_LATE_ACK,
	FAULT_DOUBLE_ACK,
	/* and these any message on its way to the host. */
	FAULT_FLIP,
	FAULT_CUT,
	FAULT_FALSE_START,
	FAULT_NOISE,
	FAULT_TYPES,
};

struct fault {
	uint64_t skip, next, rate;
	uint64_t kind;	  /* an enum bus, or FAULT_ANY_KIND */
	uint64_t command; /* a control code, or FAULT_ANY_COMMAND */
	uint64_t delay;
};

struct faults {
	struct fault armed[FAULT_TYPES];
	uint64_t struck[FAULT_TYPES][MESSAGE_KINDS];
	struct random random;
};

/* Ends in NULL. */
extern const char *const fault_names[];

/* command is the control code that the message has or answers, or else FAULT_ANY_COMMAND. */
bool fault_strikes(struct faults *faults, enum fault_type type, enum bus kind,
		   unsigned int command);
