#include "sim/module/forward.h"

static bool forwards(const struct module *module, enum bus bus, uint32_t bits)
{
	return (module->ram.value[bus == BUS_CAN ? CAN_FORWARD : LIN_FORWARD] & bits) == bits;
}

void forward_frame(struct module *module, enum bus bus, const uint8_t *parameters, size_t length)
{
	struct bus_counters *counters =
		bus == BUS_CAN ? &module->can.counters : &module->lin.counters;
	uint8_t message[MESSAGE_MAX];
	size_t size = serial_encode(message, bus == BUS_CAN ? SEQUENCE_FROM_CAN : SEQUENCE_FROM_LIN,
				    parameters, length);

	if (!forwards(module, bus, FORWARD_TO_SERIAL))
		counters->unforwarded++;
	else if (serial_forward(&module->serial, bus, message, size))
		counters->forwarded++;
	else
		counters->discarded++;
}

void forward_error(struct module *module, enum bus bus, const uint8_t *message, size_t size)
{
	if (forwards(module, bus, FORWARD_TO_SERIAL | FORWARD_ERRORS_TO_SERIAL))
		serial_forward(&module->serial, BUS_NONE, message, size);
}
