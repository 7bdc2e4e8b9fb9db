/* The module's CAN interface. */
#pragma once

#include "sim/module/state.h"

struct can_report {
	uint64_t flags, capture, rx, tx;
	/* The protocol document allows two values for each of these. */
	uint64_t sequence, info, checksum_xor;
};

/* A report with no flags, in the reading that is consistent with the rest of the protocol. */
extern const struct can_report can_plain_report;

void can_init(struct module *module);
void can_initialise(struct module *module);
unsigned int can_bitrate(const struct can *can);

/* The module sends a frame. */
void can_transmit(struct module *module, const struct frame *frame);

/* Another node sends a frame. */
void can_receive(struct module *module, const struct frame *frame);

/* The controller reports an error, and enters the state that the flags name. */
void can_report(struct module *module, const struct can_report *report);
