#include "bridge.h"

/* The return line's load, in percent, from which the module is probably losing frames */
#define LOAD_HIGH 90

struct warning {
	const char *key;
	bool (*holds)(const struct bridge *bridge, struct why *text);
	bool is_logged_elsewhere;
};

static bool say(struct why *text, bool holds, const char *words)
{
	return holds && why_set(text, true, "%s", words);
}

static bool is_off(const struct bridge *bridge, struct key key)
{
	return module_is_up(&bridge->module) && settings_has(&bridge->module.picture.known, key) &&
	       !module_get(&bridge->module, key);
}

static bool is_narrow(const struct bridge *bridge, struct key mask, uint32_t id_bits)
{
	return module_is_up(&bridge->module) && settings_has(&bridge->module.picture.known, mask) &&
	       ~module_get(&bridge->module, mask) & id_bits;
}

static bool can_is_inactive(const struct bridge *bridge, struct why *text)
{
	return say(text, is_off(bridge, KEY(CAN_ACTIVE)),
		   "can.active is off, so no CAN frame is bridged (set can.active on)");
}

static bool lin_is_inactive(const struct bridge *bridge, struct why *text)
{
	return say(text, is_off(bridge, KEY(LIN_ACTIVE)),
		   "lin.active is off, so no LIN frame is bridged (set lin.active on)");
}

static bool can_is_filtered(const struct bridge *bridge, struct why *text)
{
	return say(
		text, is_narrow(bridge, KEY(CAN_FILTER_MASK), PCANLIN_CAN_EXTENDED_ID_MAX),
		"can.filter-mask and can.filter-code hide some CAN IDs (set can.filter-mask 0xFFFFFFFF to see all)");
}

static bool lin_is_filtered(const struct bridge *bridge, struct why *text)
{
	return say(
		text, is_narrow(bridge, KEY(LIN_FILTER_MASK), PCANLIN_LIN_ID_MAX),
		"lin.filter-mask and lin.filter-code hide some LIN IDs (set lin.filter-mask 0xFF to see all)");
}

static bool lacks_termination(const struct bridge *bridge, struct why *text)
{
	bool is_master = bridge->lin.sent_headers || module_get(&bridge->module, KEY(LIN_MASTER));

	return say(
		text, is_master && is_off(bridge, KEY(LIN_TERMINATION)),
		"lin.termination is slave, but polls and other headers need a master's (set lin.termination master)");
}

static bool was_refused(const struct bridge *bridge, struct why *text)
{
	return say(text, module_is_up(&bridge->module) && *bridge->module.refusal.text,
		   bridge->module.refusal.text);
}

static bool is_slow(const struct bridge *bridge, struct why *text)
{
	const struct module *module = &bridge->module;
	uint32_t wanted = settings_get(&module->wanted, KEY(BRIDGE_BAUD));

	return module_is_up(module) && module->search.failed_raises >= FAILED_RAISES_MAX &&
	       wanted && wanted != module->link.tty.baud &&
	       why_set(text, true,
		       "bridge.baud is %u, but the line works only at %u (check the cable, or set bridge.baud keep)",
		       wanted, module->link.tty.baud);
}

static bool is_saturated(const struct bridge *bridge, struct why *text)
{
	return say(
		text, bridge->module.health.load[PCANLIN_TO_HOST] >= LOAD_HIGH,
		"the serial line from the module is nearly full, so the module is probably discarding frames (narrow can.filter-mask and can.filter-code)");
}

static bool is_bus_off(const struct bridge *bridge, struct why *text)
{
	return say(
		text, bridge->can.state == BUS_OFF,
		"the CAN controller is bus-off, so frames are dropped (check can.bitrate and the wiring)");
}

static bool has_trouble(const struct iface *iface, struct why *text)
{
	return iface->trouble &&
	       why_set(text, true, "%s is %s: nothing is bridged until it is back", iface->name,
		       iface->trouble);
}

static bool can_has_trouble(const struct bridge *bridge, struct why *text)
{
	return has_trouble(&bridge->can.bus.iface, text);
}

static bool lin_has_trouble(const struct bridge *bridge, struct why *text)
{
	return has_trouble(&bridge->lin.bus.iface, text);
}

static const struct warning warnings[WARNING_COUNT] = {
	{ "can.active", can_is_inactive, false },
	{ "can.filter-mask", can_is_filtered, false },
	{ "can.state", is_bus_off, true },
	{ "lin.active", lin_is_inactive, false },
	{ "lin.filter-mask", lin_is_filtered, false },
	{ "lin.termination", lacks_termination, false },
	{ "bridge.baud", is_slow, false },
	{ "bridge.can", can_has_trouble, true },
	{ "bridge.lin", lin_has_trouble, true },
	{ "line.load.to-host", is_saturated, false },
	{ "refused", was_refused, false },
};

const char *bridge_warning(const struct bridge *bridge, size_t index, struct why *text)
{
	return warnings[index].holds(bridge, text) ? warnings[index].key : NULL;
}

void bridge_log_warnings(struct bridge *bridge)
{
	struct why text;

	if (module_get(&bridge->module, KEY(LIN_TERMINATION)))
		bridge->lin.sent_headers = false;
	for (size_t i = 0; i < WARNING_COUNT; i++) {
		bool holds = !warnings[i].is_logged_elsewhere && bridge_warning(bridge, i, &text);

		if (holds && !(bridge->warned & BIT(i)))
			fault_log(&bridge->faults[i], "%s", text.text);
		bridge->warned = (bridge->warned & ~BIT(i)) | (holds ? BIT(i) : 0);
	}
}
