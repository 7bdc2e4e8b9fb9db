/* Makes a SocketCAN interface the module's CAN bus. */
#pragma once

#include "sim/module/can.h"

struct socketcan {
	struct module *module;
	struct event *event;
	uint64_t failed; /* transmissions that the interface did not take */
};

int socketcan_open(struct socketcan *bus, struct module *module, struct event_base *base,
		   const char *interface, struct why *why);

/* Also safe on a zeroed struct. */
void socketcan_close(struct socketcan *bus);
