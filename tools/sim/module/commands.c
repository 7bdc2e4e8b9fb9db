#include "sim/module/commands.h"

#include <string.h>

#include "sim/module/can.h"
#include "sim/module/lin.h"
#include "sim/module/module.h"

#define VARIABLE (-1) /* the handler checks the number of parameters */

/* A subject that is an error counter: its interface, and its place or ALL. */
#define ALL		       0x0F
#define COUNTER(bus, position) ((bus) << 4 | (position))

void call_reply(struct call *call, size_t size, uint64_t value)
{
	put_le(call->reply->parameters + call->replied, size, value);
	call->replied += size;
}

static enum result get_short(struct call *call)
{
	call_reply(call, 2, call->ram->value[call->subject]);
	return RESULT_OK;
}

static enum result get_long(struct call *call)
{
	call_reply(call, 4, call->ram->value[call->subject]);
	return RESULT_OK;
}

static enum result set_number(struct call *call)
{
	uint32_t value = get_le(call->parameters, call->length);

	if (!register_allows(call->subject, value))
		return RESULT_OUT_OF_RANGE;
	call->ram->value[call->subject] = value;
	return RESULT_OK;
}

static enum result set_mask(struct call *call)
{
	return set_number(call) ? RESULT_INVALID_MASK : RESULT_OK;
}

static enum result set_flag(struct call *call)
{
	call->ram->value[call->subject] = call->parameters[0] != 0;
	lin_update_scheduler(call->module);
	return RESULT_OK;
}

static enum result set_flag_if_one(struct call *call)
{
	call->ram->value[call->subject] = call->parameters[0] == 1;
	return RESULT_OK;
}

static uint16_t *find_counters(const struct call *call, size_t *count)
{
	struct module *module = call->module;
	const struct {
		uint16_t *counters;
		size_t count;
	} interfaces[] = {
		[BUS_CAN] = { module->can.errors, CAN_ERROR_COUNTERS },
		[BUS_LIN] = { module->lin.errors, LIN_ERROR_COUNTERS },
		[BUS_NONE] = { module->serial.errors, SERIAL_ERROR_COUNTERS },
	};
	unsigned int bus = call->subject >> 4, position = call->subject & ALL;

	*count = position == ALL ? interfaces[bus].count : 1;
	return interfaces[bus].counters + (position == ALL ? 0 : position);
}

static enum result get_errors(struct call *call)
{
	size_t count;
	const uint16_t *counters = find_counters(call, &count);

	for (size_t i = 0; i < count; i++)
		call_reply(call, 2, counters[i]);
	return RESULT_OK;
}

static enum result reset_errors(struct call *call)
{
	size_t count;
	uint16_t *counters = find_counters(call, &count);

	memset(counters, 0, count * sizeof(*counters));
	return RESULT_OK;
}

static enum result set_baud(struct call *call)
{
	for (size_t i = 0; i < BAUDS; i++)
		if (call->module->options.bauds[i] == get_le(call->parameters, call->length))
			return set_number(call);
	return RESULT_OUT_OF_RANGE;
}

static enum result serial_start(struct call *call)
{
	struct module *module = call->module;

	call->reply->next_baud = call->ram->value[SERIAL_BAUD];
	if (module->options.switch_reply == SWITCH_REPLY_NEW)
		module->serial.line->baud = call->reply->next_baud;
	else if (module->options.switch_reply == SWITCH_REPLY_NONE)
		call->reply->length = 0;
	return RESULT_OK;
}

static enum result can_start(struct call *call)
{
	can_initialise(call->module);
	return RESULT_OK;
}

static enum result can_write(struct call *call)
{
	uint8_t info = call->parameters[0];
	struct frame frame = {
		.extended = info & CAN_INFO_EXTENDED,
		.remote = info & CAN_INFO_REMOTE,
		.length = info & CAN_INFO_LENGTH,
	};
	size_t id_size = frame.extended ? 4 : 2;

	if (frame.length > FRAME_DATA_MAX)
		return RESULT_OUT_OF_RANGE;
	if ((info & CAN_INFO_RESERVED) || (frame.remote && frame.length) ||
	    call->length != 1 + id_size + frame.length)
		return RESULT_INVALID_ARGUMENT;
	frame.id = get_le(call->parameters + 1, id_size);
	if (frame.id > (frame.extended ? CAN_EXTENDED_ID_MAX : CAN_STANDARD_ID_MAX))
		return RESULT_OUT_OF_RANGE;
	memcpy(frame.data, call->parameters + 1 + id_size, frame.length);
	can_transmit(call->module, &frame);
	return RESULT_OK;
}

static enum result get_version(struct call *call)
{
	const struct module_options *options = &call->module->options;

	for (const char *text = call->subject ? options->firmware : options->hardware; *text;
	     text++)
		call_reply(call, 1, *text);
	return RESULT_OK;
}

static enum result load_defaults(struct call *call)
{
	registers_reset(call->ram);
	module_initialise(call->module);
	call->reply->length = 0;
	return RESULT_OK;
}

static enum result write_flash(struct call *call)
{
	call->module->flash = *call->ram;
	call->module->counters.flash_writes++;
	call->reply->delay = call->module->options.flash_time;
	return RESULT_OK;
}

static enum result reset_module(struct call *call)
{
	module_reboot(call->module, true);
	call->reply->length = 0;
	return RESULT_OK;
}

/* By control code. */
static const struct {
	enum result (*handle)(struct call *call);
	int length;
	unsigned int subject;
} commands[UINT8_MAX + 1] = {
	[0x00] = { serial_start, 0, 0 },
	[0x0B] = { get_short, 0, SERIAL_BAUD },
	[0x16] = { get_errors, 0, COUNTER(BUS_NONE, SERIAL_ERRORS_RX) },
	[0x17] = { get_errors, 0, COUNTER(BUS_NONE, SERIAL_ERRORS_TX) },
	[0x18] = { get_errors, 0, COUNTER(BUS_NONE, ALL) },
	[0x1F] = { set_baud, 2, SERIAL_BAUD },
	[0x34] = { reset_errors, 0, COUNTER(BUS_NONE, SERIAL_ERRORS_RX) },
	[0x35] = { reset_errors, 0, COUNTER(BUS_NONE, SERIAL_ERRORS_TX) },
	[0x37] = { reset_errors, 0, COUNTER(BUS_NONE, SERIAL_ERRORS_CHECKSUM) },

	[0x40] = { can_start, 0, 0 },
	[0x41] = { can_write, VARIABLE, 0 },
	[0x4A] = { get_short, 0, CAN_ACTIVE },
	[0x4B] = { get_short, 0, CAN_BTR },
	[0x4C] = { get_short, 0, CAN_FORWARD },
	[0x4D] = { get_long, 0, CAN_FILTER_MASK },
	[0x4E] = { get_long, 0, CAN_FILTER_CODE },
	[0x4F] = { get_long, 0, CAN_ID_OFFSET },
	[0x56] = { get_errors, 0, COUNTER(BUS_CAN, CAN_ERRORS_RX) },
	[0x57] = { get_errors, 0, COUNTER(BUS_CAN, CAN_ERRORS_TX) },
	[0x58] = { get_errors, 0, COUNTER(BUS_CAN, ALL) },
	[0x5E] = { set_flag, 1, CAN_ACTIVE },
	[0x5F] = { set_number, 2, CAN_BTR },
	[0x60] = { set_mask, 1, CAN_FORWARD },
	[0x61] = { set_number, 4, CAN_FILTER_MASK },
	[0x62] = { set_number, 4, CAN_FILTER_CODE },
	[0x63] = { set_number, 4, CAN_ID_OFFSET },

	[0x80] = { lin_start, 0, 0 },
	[0x81] = { lin_write, VARIABLE, 0 },
	[0x8A] = { get_short, 0, LIN_ACTIVE },
	[0x8B] = { get_short, 0, LIN_BITRATE },
	[0x8C] = { get_short, 0, LIN_FORWARD },
	[0x8D] = { get_short, 0, LIN_FILTER_MASK },
	[0x8E] = { get_short, 0, LIN_FILTER_CODE },
	[0x8F] = { lin_get_per_id, 2, FRAME_PUBLISH },
	[0x90] = { get_short, 0, LIN_MASTER },
	[0x91] = { get_short, 0, LIN_TERMINATION },
	[0x92] = { lin_get_timeouts, 0, 0 },
	[0x93] = { get_short, 0, LIN_RETRIES },
	[0x94] = { lin_count_slots, 0, 0 },
	[0x95] = { lin_get_slot, 1, 0 },
	[0x96] = { get_errors, 0, COUNTER(BUS_LIN, LIN_ERRORS_RX) },
	[0x97] = { get_errors, 0, COUNTER(BUS_LIN, LIN_ERRORS_TX) },
	[0x98] = { get_errors, 0, COUNTER(BUS_LIN, ALL) },
	[0x99] = { lin_get_data, 0, 0 },
	[0x9A] = { get_short, 0, LIN_AUTOBAUD },
	[0x9B] = { lin_get_per_id, 2, FRAME_LENGTH },
	[0x9C] = { lin_get_per_id, 2, FRAME_CHECKSUM },
	[0x9D] = { get_long, 0, LIN_ACTIVATION },
	[0x9E] = { set_flag, 1, LIN_ACTIVE },
	[0x9F] = { set_number, 2, LIN_BITRATE },
	[0xA0] = { set_mask, 1, LIN_FORWARD },
	[0xA1] = { set_number, 1, LIN_FILTER_MASK },
	[0xA2] = { set_number, 1, LIN_FILTER_CODE },
	[0xA4] = { lin_set_master, 1, 0 },
	[0xA5] = { set_flag, 1, LIN_TERMINATION },
	[0xA6] = { lin_set_timeouts, 8, 0 },
	[0xA7] = { set_number, 1, LIN_RETRIES },
	[0xA8] = { lin_add_slot, 3, 0 },
	[0xA9] = { lin_set_data, VARIABLE, 0 },
	[0xAA] = { set_flag_if_one, 1, LIN_AUTOBAUD },
	[0xAB] = { lin_set_per_id, VARIABLE, FRAME_LENGTH },
	[0xAC] = { lin_set_per_id, VARIABLE, FRAME_CHECKSUM },
	[0xAD] = { set_number, 4, LIN_ACTIVATION },
	[0xAE] = { lin_set_per_id, VARIABLE, FRAME_PUBLISH },
	[0xB2] = { lin_reset_timeouts, 0, 0 },
	[0xB3] = { lin_erase_slots, 0, 0 },
	[0xB4] = { reset_errors, 0, COUNTER(BUS_LIN, LIN_ERRORS_RX) },
	[0xB5] = { reset_errors, 0, COUNTER(BUS_LIN, LIN_ERRORS_TX) },
	[0xB6] = { reset_errors, 0, COUNTER(BUS_LIN, LIN_ERRORS_BIT) },
	[0xB7] = { reset_errors, 0, COUNTER(BUS_LIN, LIN_ERRORS_CHECKSUM) },
	[0xB8] = { reset_errors, 0, COUNTER(BUS_LIN, LIN_ERRORS_PARITY) },
	[0xB9] = { reset_errors, 0, COUNTER(BUS_LIN, LIN_ERRORS_NO_RESPONSE) },
	[0xBA] = { reset_errors, 0, COUNTER(BUS_LIN, LIN_ERRORS_SYNC) },
	[0xBB] = { reset_errors, 0, COUNTER(BUS_LIN, ALL) },

	[0xC0] = { get_version, 0, 0 },
	[0xC1] = { get_version, 0, 1 },
	[0xC2] = { load_defaults, 0, 0 },
	[0xC3] = { write_flash, 0, 0 },
	[0xC4] = { reset_module, 0, 0 },
};

/* A command that another interface has is "not possible", and any other "not supported". */
static enum result refuse_unknown(uint8_t code)
{
	for (size_t i = code & CONTROL_COMMAND; i < ARRAY_SIZE(commands); i += CONTROL_COMMAND + 1)
		if (commands[i].handle)
			return RESULT_NOT_POSSIBLE;
	return RESULT_NOT_SUPPORTED;
}

static bool is_locked(const struct module *module, uint8_t code)
{
	static const uint8_t locked[] = { 0x80, 0x9F, 0xA5, 0xA6, 0xA7, 0xA8, 0xAA, 0xAB, 0xAC };

	return module->options.scheduler_locks && module->ram.value[LIN_MASTER] &&
	       memchr(locked, code, sizeof(locked));
}

static void execute(void *owner, const struct command *command, struct reply *reply)
{
	struct module *module = owner;
	int length = commands[command->code].length;
	struct call call = {
		.module = module,
		.ram = &module->ram,
		.parameters = command->parameters,
		.length = command->length,
		.subject = commands[command->code].subject,
		.reply = reply,
	};
	enum result result;

	if (module->options.lacks[command->code])
		result = RESULT_NOT_SUPPORTED;
	else if (!commands[command->code].handle)
		result = refuse_unknown(command->code);
	else if (is_locked(module, command->code))
		result = RESULT_ACTIVE_MASTER;
	else if (length != VARIABLE && length != command->length)
		result = RESULT_INVALID_ARGUMENT;
	else
		result = commands[command->code].handle(&call);

	module->counters.refused += result != RESULT_OK;
	if (call.replied)
		reply->length = call.replied;
	else
		reply->parameters[0] = result;
}

void commands_attach(struct module *module)
{
	module->serial.execute = execute;
	module->serial.owner = module;
}
