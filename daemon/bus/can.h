/* The CAN side of the bridge. bus_close() releases it. */
#pragma once

#include "bus/bus.h"
#include "bus/errframe.h"

struct can {
	struct bus bus;
	enum bus_state state;
	struct timer bus_off_timer;
};

int can_open(struct can *can, struct module *module, const char *daemon_name, struct why *why);

const char *can_state_name(const struct can *can);
