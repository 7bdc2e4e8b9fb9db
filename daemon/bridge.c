#include "bridge.h"

#include <errno.h>

int bridge_open(struct bridge *bridge, struct event_base *base, const char *name,
		const struct settings *config, struct why *why)
{
	int error;

	if (module_init(&bridge->module, base, config))
		return why_set(why, -ENOMEM, "out of memory");
	error = can_open(&bridge->can, &bridge->module, name, why);
	return error ? error : lin_open(&bridge->lin, &bridge->module, name, why);
}

void bridge_close(struct bridge *bridge)
{
	module_finish(&bridge->module);
	bus_close(&bridge->can.bus);
	lin_close(&bridge->lin);
}
