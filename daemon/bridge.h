/* One module with its two buses, and what stands in the way of bridging them. */
#pragma once

#include "bus/can.h"
#include "bus/lin/lin.h"

#define WARNING_COUNT 11

struct bridge {
	struct module module;
	struct can can;
	struct lin lin;
	uint64_t warned; /* the warnings that are in the log and still hold */
	struct fault faults[WARNING_COUNT];
};

/* The bridge must be all zeros. bridge_close() is due whether this fails or not. */
int bridge_open(struct bridge *bridge, struct event_base *base, const char *name,
		const struct settings *config, struct why *why);
void bridge_close(struct bridge *bridge);

/* Returns the key that a warning is about and writes its text, or NULL if it does not hold. */
const char *bridge_warning(const struct bridge *bridge, size_t index, struct why *text);

/* Logs the warnings that are new. */
void bridge_log_warnings(struct bridge *bridge);
