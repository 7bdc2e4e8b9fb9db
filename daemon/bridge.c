#include "bridge.h"

#include <errno.h>

int bridge_open(struct bridge *bridge, struct event_base *base, const char *name,
		const struct settings *config, struct why *why)
{
	int error;

	for (size_t i = 0; i < WARNING_COUNT; i++)
		fault_init(&bridge->faults[i], base);
	if (module_init(&bridge->module, base, config))
		return why_set(why, -ENOMEM, "out of memory");
	error = can_open(&bridge->can, &bridge->module, name, why);
	return error ? error : lin_open(&bridge->lin, &bridge->module, name, why);
}

void bridge_close(struct bridge *bridge)
{
	module_finish(&bridge->module);
	bus_close(&bridge->can.bus);
	bus_close(&bridge->lin.bus);
	for (size_t i = 0; i < WARNING_COUNT; i++)
		fault_finish(&bridge->faults[i]);
}
