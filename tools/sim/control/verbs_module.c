#include <errno.h>
#include <string.h>

#include "sim/control/verbs.h"

static int take_memory(struct request *request, struct registers **registers)
{
	static const char *const names[] = { "ram", "flash", NULL };
	struct module *module = &request->bench->module;
	uint64_t is_flash = 0;
	int error =
		argument_take(&request->rest, WORD("the memory", &is_flash, names), request->why);

	*registers = is_flash ? &module->flash : &module->ram;
	return error;
}

static int show_registers(struct request *request)
{
	struct registers *registers;
	int error = take_memory(request, &registers);

	if (!error && !registers_print(registers, request->rest, request->out))
		return why_set(request->why, -ENOENT, "no register starts with '%.40s'",
			       request->rest);
	return error;
}

static int set(struct request *request)
{
	struct registers *registers;
	int error = take_memory(request, &registers);
	const char *key = text_next_word(&request->rest);

	if (!error)
		error = registers_set(registers, key, request->rest, request->why);
	lin_update_scheduler(&request->bench->module);
	return error;
}

static int preset(struct request *request)
{
	struct module *module = &request->bench->module;
	const char *key = text_next_word(&request->rest);
	int error = registers_set(&module->flash, key, request->rest, request->why);

	if (!error) {
		module->ram = module->flash;
		module_initialise(module);
	}
	return error;
}

static int errors(struct request *request)
{
	struct module *module = &request->bench->module;
	const struct {
		const char *name;
		uint16_t *value;
	} counters[] = {
		{ "serial.rx", &module->serial.errors[SERIAL_ERRORS_RX] },
		{ "serial.tx", &module->serial.errors[SERIAL_ERRORS_TX] },
		{ "serial.checksum", &module->serial.errors[SERIAL_ERRORS_CHECKSUM] },
		{ "can.rx", &module->can.errors[CAN_ERRORS_RX] },
		{ "can.tx", &module->can.errors[CAN_ERRORS_TX] },
		{ "can.passive", &module->can.errors[CAN_ERRORS_PASSIVE] },
		{ "can.bus-off", &module->can.errors[CAN_ERRORS_BUS_OFF] },
		{ "lin.rx", &module->lin.errors[LIN_ERRORS_RX] },
		{ "lin.tx", &module->lin.errors[LIN_ERRORS_TX] },
		{ "lin.bit", &module->lin.errors[LIN_ERRORS_BIT] },
		{ "lin.checksum", &module->lin.errors[LIN_ERRORS_CHECKSUM] },
		{ "lin.parity", &module->lin.errors[LIN_ERRORS_PARITY] },
		{ "lin.no-response", &module->lin.errors[LIN_ERRORS_NO_RESPONSE] },
		{ "lin.sync", &module->lin.errors[LIN_ERRORS_SYNC] },
	};
	struct argument arguments[ARRAY_SIZE(counters)];
	uint64_t values[ARRAY_SIZE(counters)];
	bool show = !*request->rest;
	int error;

	for (size_t i = 0; i < ARRAY_SIZE(counters); i++) {
		values[i] = *counters[i].value;
		arguments[i] = NUMBER(counters[i].name, &values[i], 0, UINT16_MAX);
	}
	error = arguments_take_named(request->rest, arguments, ARRAY_SIZE(arguments), request->why);
	for (size_t i = 0; !error && i < ARRAY_SIZE(counters); i++) {
		*counters[i].value = values[i];
		if (show)
			evbuffer_add_printf(request->out, "%s=%u\n", counters[i].name,
					    *counters[i].value);
	}
	return error;
}

const struct verb module_verbs[] = {
	{ "registers", "ram|flash [PREFIX]", "Show the module's registers", show_registers },
	{ "set", "ram|flash KEY VALUE", "Change one register", set },
	{ "preset", "KEY VALUE", "Change a register in flash, and run from flash at once", preset },
	{ "errors", "[NAME=N]...", "Show or change the module's error counters", errors },
	{ 0 },
};
