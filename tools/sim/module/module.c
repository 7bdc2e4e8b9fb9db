#include "sim/module/module.h"

#include <string.h>

#include "sim/module/commands.h"

#define BANNER \
	"PCAN-LIN Ver. " HARDWARE_VERSION "/" FIRMWARE_VERSION " (c) PEAK-System Technik GmbH\r\n"

bool module_uses(const struct module *module, enum register_id active)
{
	return module->state == MODULE_RUNNING && module->ram.value[active];
}

static bool forwards(const struct module *module, enum bus bus, uint32_t bits)
{
	return (module->ram.value[bus == BUS_CAN ? CAN_FORWARD : LIN_FORWARD] & bits) == bits;
}

void module_forward_frame(struct module *module, enum bus bus, const uint8_t *parameters,
			  size_t length)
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

void module_forward_error(struct module *module, enum bus bus, const uint8_t *message, size_t size)
{
	if (forwards(module, bus, FORWARD_TO_SERIAL | FORWARD_ERRORS_TO_SERIAL))
		serial_forward(&module->serial, BUS_NONE, message, size);
}

void module_initialise(struct module *module)
{
	module->serial.line->baud = module->ram.value[SERIAL_BAUD];
	can_initialise(module);
	lin_initialise(module);
}

static void finish_boot(void *owner)
{
	struct module *module = owner;

	module->state = MODULE_RUNNING;
	module->ram = module->flash;
	memset(module->serial.errors, 0, sizeof(module->serial.errors));
	memset(module->can.errors, 0, sizeof(module->can.errors));
	memset(module->lin.errors, 0, sizeof(module->lin.errors));
	module->serial.listening = true;
	module_initialise(module);
	if (module->announce)
		line_send(module->serial.line, BUS_NONE, (const uint8_t *)BANNER, strlen(BANNER));
}

void module_power_off(struct module *module)
{
	module->state = MODULE_OFF;
	timer_stop(&module->boot_timer);
	serial_halt(&module->serial);
	lin_update_scheduler(module);
}

void module_reboot(struct module *module, bool banner)
{
	module_power_off(module);
	module->state = MODULE_BOOTING;
	module->announce = banner;
	module->counters.boots++;
	timer_start(&module->boot_timer, module->options.boot_time);
}

static void execute(void *module, const struct command *command, struct reply *reply)
{
	command_execute(module, command, reply);
}

void module_init(struct module *module, struct line *line)
{
	module->clock = line->clock;
	module->options = (struct module_options){
		.boot_time = 200 * MILLISECOND,
		.data_publishes = true,
	};
	timer_init(&module->boot_timer, module->clock, finish_boot, module);
	serial_init(&module->serial, line);
	module->serial.execute = execute;
	module->serial.owner = module;
	module->can.log.bus = BUS_CAN;
	lin_init(module);
	registers_reset(&module->flash);
	finish_boot(module);
}
