#include <string.h>

#include "sim/module/commands.h"
#include "sim/module/lin.h"

/* The range form of a command packs a value for each of its IDs into this many bytes. */
#define RANGE_SIZE 8

enum result lin_start(struct call *call)
{
	struct module *module = call->module;

	if (module->options.init_stops_scheduler)
		call->ram->value[LIN_MASTER] = false;
	if (module->options.init_event)
		timer_start(&module->lin.event_timer, module->options.init_event);
	lin_initialise(module);
	return RESULT_OK;
}

enum result lin_write(struct call *call)
{
	enum result wrong_length = call->module->options.wrong_write_length;
	uint8_t info = call->parameters[0];
	struct frame frame = {
		.id = info & LIN_ID_MAX,
		.remote = (info & LIN_INFO_RESPONSE) && call->length == 1,
		.length = call->length - 1,
	};

	if (!call->length || (info & LIN_INFO_ERROR))
		return RESULT_INVALID_ARGUMENT;
	if (call->ram->value[LIN_MASTER])
		return RESULT_ACTIVE_MASTER;
	if (!frame.remote && frame.length != call->ram->frame[frame.id][FRAME_LENGTH] &&
	    wrong_length)
		return wrong_length;
	frame.length = MIN(frame.length, FRAME_DATA_MAX);
	memcpy(frame.data, call->parameters + 1, frame.length);
	lin_transmit(call->module, &frame);
	return RESULT_OK;
}

enum result lin_set_master(struct call *call)
{
	if (call->parameters[0] && !call->ram->slots)
		return RESULT_NO_SCHEDULE;
	call->ram->value[LIN_MASTER] = call->parameters[0] != 0;
	lin_update_scheduler(call->module);
	return RESULT_OK;
}

enum result lin_get_timeouts(struct call *call)
{
	for (size_t id = LIN_TIMEOUT_IDLE; id <= LIN_TIMEOUT_2; id++)
		call_reply(call, 2, call->ram->value[id]);
	return RESULT_OK;
}

enum result lin_set_timeouts(struct call *call)
{
	for (size_t id = LIN_TIMEOUT_IDLE; id <= LIN_TIMEOUT_2; id++)
		call->ram->value[id] = get_le(call->parameters + 2 * (id - LIN_TIMEOUT_IDLE), 2);
	return RESULT_OK;
}

enum result lin_reset_timeouts(struct call *call)
{
	for (size_t id = LIN_TIMEOUT_IDLE; id <= LIN_TIMEOUT_2; id++)
		call->ram->value[id] = register_default(id);
	return RESULT_OK;
}

enum result lin_count_slots(struct call *call)
{
	call_reply(call, 2, call->ram->slots);
	return RESULT_OK;
}

enum result lin_get_slot(struct call *call)
{
	size_t number = call->parameters[0];

	if (!call->ram->slots)
		return RESULT_NO_SCHEDULE;
	if (!number || number > call->ram->slots)
		return RESULT_OUT_OF_RANGE;
	call_reply(call, 2, call->ram->schedule[number - 1].milliseconds);
	call_reply(call, 1, call->ram->schedule[number - 1].id);
	return RESULT_OK;
}

enum result lin_add_slot(struct call *call)
{
	struct slot slot = { .milliseconds = get_le(call->parameters, 2),
			     .id = call->parameters[2] };

	if (slot.id > LIN_ID_MAX || call->ram->slots == SCHEDULE_MAX)
		return RESULT_OUT_OF_RANGE;
	if (!slot.milliseconds)
		return RESULT_INVALID_TIMESTAMP;
	call->ram->schedule[call->ram->slots++] = slot;
	return RESULT_OK;
}

enum result lin_erase_slots(struct call *call)
{
	call->ram->slots = 0;
	call->ram->value[LIN_MASTER] = false;
	lin_update_scheduler(call->module);
	return RESULT_OK;
}

enum result lin_get_data(struct call *call)
{
	const struct registers *ram = call->ram;
	uint8_t id = ram->value[LIN_SLAVE_ID];

	call_reply(call, 1, ram->value[LIN_SLAVE_ENABLED]);
	call_reply(call, 1, id);
	for (size_t i = 0; i < ram->frame[id][FRAME_LENGTH]; i++)
		call_reply(call, 1, ram->data[id][i]);
	return RESULT_OK;
}

enum result lin_set_data(struct call *call)
{
	struct registers *ram = call->ram;
	const struct module_options *options = &call->module->options;
	bool enabled = call->parameters[0];
	uint8_t id = call->parameters[1];

	if (call->length < 2)
		return RESULT_INVALID_ARGUMENT;
	if (id > LIN_ID_MAX)
		return RESULT_OUT_OF_RANGE;
	if (call->length - 2 != ram->frame[id][FRAME_LENGTH] && options->wrong_length)
		return options->wrong_length;
	if (!options->data_per_id)
		memset(ram->data, 0xFF, sizeof(ram->data));
	memset(ram->data[id], 0xFF, sizeof(ram->data[id]));
	ram->value[LIN_SLAVE_ENABLED] = enabled;
	ram->value[LIN_SLAVE_ID] = id;
	memcpy(ram->data[id], call->parameters + 2,
	       MIN(call->length - 2, ram->frame[id][FRAME_LENGTH]));
	if (options->data_publishes)
		ram->frame[id][FRAME_PUBLISH] = enabled;
	return RESULT_OK;
}

/*
 * A length takes four bits and a flag one, so there are four ranges of lengths and one of flags.
 * The first parameter names a range, and the number after the last range means a single ID.
 */
static unsigned int bits_per_id(const struct call *call)
{
	return call->subject == FRAME_LENGTH ? 4 : 1;
}

static unsigned int ranges(const struct call *call)
{
	return LIN_IDS * bits_per_id(call) / (RANGE_SIZE * 8);
}

enum result lin_get_per_id(struct call *call)
{
	unsigned int range = call->parameters[0], id = call->parameters[1];
	unsigned int count = LIN_IDS / ranges(call);
	uint64_t packed = 0;

	if (range > ranges(call) || (range == ranges(call) && id > LIN_ID_MAX))
		return RESULT_OUT_OF_RANGE;
	if (range == ranges(call)) {
		call_reply(call, 1, id);
		call_reply(call, 1, call->ram->frame[id][call->subject]);
		return RESULT_OK;
	}
	for (unsigned int i = 0; i < count; i++)
		packed |= (uint64_t)call->ram->frame[range * count + i][call->subject]
			  << i * bits_per_id(call);
	call_reply(call, RANGE_SIZE, packed);
	return RESULT_OK;
}

static void store(struct call *call, uint8_t id, uint8_t value)
{
	if (call->subject == FRAME_LENGTH)
		registers_set_length(call->ram, id, value);
	else
		call->ram->frame[id][call->subject] = value;
}

static enum result set_single(struct call *call)
{
	uint8_t id = call->parameters[1], value = call->parameters[2];

	if (call->length != 3)
		return RESULT_INVALID_ARGUMENT;
	if (id > LIN_ID_MAX ||
	    (call->subject == FRAME_LENGTH ? !value || value > FRAME_DATA_MAX : value > 1))
		return RESULT_OUT_OF_RANGE;
	store(call, id, value);
	return RESULT_OK;
}

static uint8_t unpack(const struct call *call, unsigned int index)
{
	unsigned int bits = bits_per_id(call);

	return get_le(call->parameters + 1, RANGE_SIZE) >> index * bits & (BIT(bits) - 1);
}

enum result lin_set_per_id(struct call *call)
{
	uint8_t min = call->subject == FRAME_LENGTH && !call->module->options.empty_frames;
	unsigned int range = call->parameters[0];
	unsigned int count = LIN_IDS / ranges(call);

	if (range > ranges(call))
		return RESULT_OUT_OF_RANGE;
	if (range == ranges(call))
		return set_single(call);
	if (call->length != 1 + RANGE_SIZE)
		return RESULT_INVALID_ARGUMENT;
	for (unsigned int i = 0; i < count; i++)
		if (unpack(call, i) < min || unpack(call, i) > FRAME_DATA_MAX)
			return RESULT_OUT_OF_RANGE;
	for (unsigned int i = 0; i < count; i++)
		store(call, range * count + i, unpack(call, i));
	return RESULT_OK;
}
