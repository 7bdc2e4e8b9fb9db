/* The module's CAN interface, and the half of the gateway that leads from CAN to LIN. */
#pragma once

#include "sim/world/buslog.h"

struct module;

enum can_error_counter {
	CAN_ERRORS_RX,
	CAN_ERRORS_TX,
	CAN_ERRORS_PASSIVE,
	CAN_ERRORS_BUS_OFF,
	CAN_ERROR_COUNTERS,
};

struct can_report {
	uint64_t flags, capture, rx, tx;
	/* The protocol document allows two values for each of these. */
	uint64_t sequence, info, checksum_xor;
};

struct can {
	uint16_t btr;	      /* in use */
	uint64_t bus_bitrate; /* of the other nodes, or 0 for the module's own */
	bool bus_off;
	uint16_t errors[CAN_ERROR_COUNTERS];
	struct bus_counters counters;
	struct buslog log;

	/* Optional: gets each frame that the module puts on the bus. */
	void (*transmitted)(void *owner, const struct frame *frame);
	void *owner;
};

/* A report with no flags, in the reading that is consistent with the rest of the protocol. */
extern const struct can_report can_plain_report;

void can_initialise(struct module *module);
unsigned int can_bitrate(const struct can *can);

/* The module sends a frame. */
void can_transmit(struct module *module, const struct frame *frame);

/* Another node sends a frame. */
void can_receive(struct module *module, const struct frame *frame);

/* The controller reports an error, and enters the state that the flags name. */
void can_report(struct module *module, const struct can_report *report);
