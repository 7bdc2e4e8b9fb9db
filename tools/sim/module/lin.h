/* The LIN bus, one frame at a time, with the module's interface, scheduler and gateway to CAN. */
#pragma once

#include "sim/module/protocol.h"
#include "sim/world/buslog.h"
#include "sim/world/clock.h"
#include "sim/world/slaves.h"

#define LIN_QUEUE_MAX 1024

struct module;

enum lin_error_counter {
	LIN_ERRORS_RX,
	LIN_ERRORS_TX,
	LIN_ERRORS_BIT,
	LIN_ERRORS_CHECKSUM,
	LIN_ERRORS_PARITY,
	LIN_ERRORS_NO_RESPONSE,
	LIN_ERRORS_SYNC,
	LIN_ERROR_COUNTERS,
};

/* Who sends a header. */
enum lin_origin {
	LIN_FROM_COMMAND, /* or from the gateway */
	LIN_FROM_SCHEDULER,
	LIN_FROM_OUTSIDE,
	LIN_ORIGINS,
};

struct lin_transfer {
	enum lin_origin origin;
	struct frame frame; /* remote for as long as nobody has answered */
	enum checksum checksum;
	bool module_responds;
	unsigned int retries;
	enum lin_error error; /* as the module sees it */
};

struct lin {
	unsigned int bitrate; /* in use */
	uint64_t bus_bitrate; /* of the other nodes, or 0 for the module's own */
	uint64_t buffer;      /* frames that the module can hold for the bus */
	uint16_t errors[LIN_ERROR_COUNTERS];
	struct bus_counters counters;
	struct slaves slaves;
	struct buslog log;

	struct lin_transfer queue[2 * LIN_QUEUE_MAX + 1];
	size_t head, tail, waiting[LIN_ORIGINS];
	struct lin_transfer current;
	struct timer frame_timer;

	size_t slot;
	struct timer slot_timer;
};

void lin_init(struct module *module);
void lin_initialise(struct module *module);

/* Starts or stops the scheduler, after a change to the registers or the power. */
void lin_update_scheduler(struct module *module);

/* The module sends a frame, or the header of a remote one. */
void lin_transmit(struct module *module, const struct frame *frame);

/* Another master does. Fails with -ENOBUFS if LIN_QUEUE_MAX of its frames wait for the bus. */
int lin_inject(struct module *module, const struct frame *frame, enum checksum checksum);

/* The module counts an error or event, and reports it. */
void lin_report(struct module *module, uint8_t code);
