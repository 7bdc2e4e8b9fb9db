/* What each element of a .pclin profile means. Its numbers are the module's register values. */
#include <errno.h>
#include <stdio.h>

#include "profile/pclin.h"

#define PCLIN_VERSION 1

static void put(struct pclin *pclin, struct key key, const struct found *found)
{
	struct profile *profile = pclin->source->profile;

	if (!found->line)
		return;
	settings_put(&profile->settings, key, found->value);
	profile->lines[key.index][key.id] = found->line;
}

static void put_data(struct pclin *pclin, uint8_t id, const struct frame_data *data,
		     unsigned int line)
{
	struct profile *profile = pclin->source->profile;

	settings_put_data(&profile->settings, id, data->bytes, data->length);
	profile->lines[KEY_FRAME_DATA][id] = line;
}

static int close_value(struct pclin *pclin, enum element_index index)
{
	put(pclin, (struct key){ pclin_elements[index].key, 0 }, &pclin->found[index]);
	return 0;
}

/* For a key that does not take every number up to its largest. */
static int close_checked(struct pclin *pclin, enum element_index index)
{
	char text[sizeof("4294967295")];

	snprintf(text, sizeof(text), "%u", pclin->found[index].value);
	return source_set(pclin->source, pclin->found[index].line,
			  (struct key){ pclin_elements[index].key, 0 }, text);
}

/* A CAN ID shares its register with flags, each of which has a key of its own. */
static int close_can_id(struct pclin *pclin, enum element_index index)
{
	enum reg reg = key_reg((struct key){ pclin_elements[index].key, 0 });
	const struct found *found = &pclin->found[index];
	uint64_t rest = found->value;

	for_each_key(key) {
		uint64_t mask = (BIT(key_setting(key)->bits) - 1) << key_shift(key);

		if (key_reg(key) != reg)
			continue;
		put(pclin, key, &(struct found){ found->line, (rest & mask) >> key_shift(key) });
		rest &= ~mask;
	}
	if (rest)
		return source_fail(pclin->source, found->line, -ERANGE,
				   "<%s> is 0x%08X, but its bit %d is reserved and must be 0",
				   pclin_elements[index].name, found->value, __builtin_ctzll(rest));
	return 0;
}

static int close_error_id(struct pclin *pclin, enum element_index index)
{
	if (pclin->found[index].value)
		source_note(pclin->source, pclin->found[index].line,
			    "Error_ID %u is ignored: the serial protocol has no command for it",
			    pclin->found[index].value);
	return 0;
}

static int open_schedule(struct pclin *pclin, unsigned int line, const char *count)
{
	uint64_t value;

	if (!count)
		return 0;
	if (text_to_number(count, UINT32_MAX, &value))
		return source_fail(pclin->source, line, -ERANGE,
				   "Count must be the number of entries, not \"%s\"", count);
	pclin->announced_slots = (struct found){ line, value };
	return 0;
}

static int close_schedule(struct pclin *pclin, enum element_index index)
{
	const struct found *announced = &pclin->announced_slots;

	if (announced->line && announced->value != pclin->slot_count)
		source_note(pclin->source, announced->line,
			    "Count is %u, but the schedule is taken as it is listed, with %u",
			    announced->value, pclin->slot_count);
	put(pclin, KEY(LIN_SCHEDULE),
	    &(struct found){ pclin->found[index].line, pclin->slot_count });
	return 0;
}

static int open_slot(struct pclin *pclin, unsigned int line, const char *time)
{
	if (pclin->slot_count == SCHEDULE_MAX)
		return source_fail(pclin->source, line, -ERANGE,
				   "the schedule has room for %d entries, and this is one more",
				   SCHEDULE_MAX);
	if (!time || text_to_number(time, UINT16_MAX, &pclin->slot_ms) || !pclin->slot_ms)
		return source_fail(pclin->source, line, -ERANGE,
				   "<Entry> must have a Time of 1 to 65535 ms");
	return 0;
}

static int close_slot(struct pclin *pclin, enum element_index index)
{
	pclin->source->profile->settings.schedule[pclin->slot_count++] =
		(struct slot){ pclin->found[index].value, pclin->slot_ms };
	return 0;
}

/* Real files have the frame's ID for each byte's Index, so only the order counts. */
static int close_byte(struct pclin *pclin, enum element_index index)
{
	struct frame_data *data =
		index == ELEMENT_SLAVE_BYTE ? &pclin->slave_data : &pclin->frame_data;

	if (data->length == PCANLIN_DATA_MAX)
		return source_fail(pclin->source, pclin->found[index].line, -ERANGE,
				   "a frame has at most 8 data bytes");
	data->bytes[data->length++] = pclin->found[index].value;
	return 0;
}

static int require(const struct pclin *pclin, enum element_index index)
{
	const struct element *element = &pclin_elements[index];

	if (pclin->found[index].line)
		return 0;
	return source_fail(pclin->source, pclin->found[element->parent].line, -EINVAL,
			   "<%s> has no <%s>", pclin_elements[element->parent].name, element->name);
}

static int close_frame(struct pclin *pclin, enum element_index index)
{
	const struct found *found = pclin->found;
	unsigned int line = found[ELEMENT_FRAME_ID].line;
	uint8_t id = found[ELEMENT_FRAME_ID].value;
	int error = require(pclin, ELEMENT_FRAME_ID);

	if (error)
		return error;
	if (pclin->frame_lines[id])
		return source_fail(pclin->source, line, -EEXIST,
				   "the frame with ID %u is given twice, on line %u and line %u",
				   id, pclin->frame_lines[id], line);
	pclin->frame_lines[id] = line;
	put(pclin, FRAME_KEY(LENGTH, id), &found[ELEMENT_FRAME_LENGTH]);
	put(pclin, FRAME_KEY(CHECKSUM, id), &found[ELEMENT_FRAME_FORMAT]);
	put(pclin, FRAME_KEY(PUBLISH, id), &found[ELEMENT_FRAME_ACTIVE]);
	if (found[ELEMENT_FRAME_DATA].line)
		put_data(pclin, id, &pclin->frame_data, found[ELEMENT_FRAME_DATA].line);
	pclin->frame_data.length = 0;
	return 0;
}

static int close_slave(struct pclin *pclin, enum element_index index)
{
	int error = require(pclin, ELEMENT_SLAVE_ACTIVE);

	if (error || !pclin->found[ELEMENT_SLAVE_ACTIVE].value)
		return error;
	error = require(pclin, ELEMENT_SLAVE_ID);
	return error ? error : require(pclin, ELEMENT_SLAVE_DATA);
}

/* SlaveId_Data comes before the frames in a file, but counts as written after them. */
static int close_lin(struct pclin *pclin, enum element_index index)
{
	const struct settings *settings = &pclin->source->profile->settings;
	const struct found *found = pclin->found;
	struct found length = found[ELEMENT_SLAVE_LENGTH];
	uint8_t id = found[ELEMENT_SLAVE_ID].value;
	struct key length_key = FRAME_KEY(LENGTH, id);

	if (!found[ELEMENT_SLAVE_ACTIVE].value)
		return 0;
	if (!length.line)
		length = (struct found){ found[ELEMENT_SLAVE_DATA].line, pclin->slave_data.length };
	if (settings_has(settings, length_key) &&
	    settings_get(settings, length_key) != length.value)
		source_note(pclin->source, length.line,
			    "<SlaveId_Data> changes the length of ID %u from %u (line %u) to %u",
			    id, settings_get(settings, length_key),
			    profile_line(pclin->source->profile, length_key), length.value);
	put(pclin, length_key, &length);
	put(pclin, FRAME_KEY(PUBLISH, id), &found[ELEMENT_SLAVE_ACTIVE]);
	put_data(pclin, id, &pclin->slave_data, found[ELEMENT_SLAVE_DATA].line);
	return 0;
}

static int open_root(struct pclin *pclin, unsigned int line, const char *version)
{
	return version ? source_check_version(pclin->source, line, version, PCLIN_VERSION) : 0;
}

#define IN(element)	   .parent = ELEMENT_##element
#define VALUE(name, limit) .max = (limit), .key = KEY_##name, .close = close_value
#define CHECKED(name)	   .max = UINT32_MAX, .key = KEY_##name, .close = close_checked
#define CAN_ID(name)	   .max = UINT32_MAX, .key = KEY_##name, .close = close_can_id
#define BYTE		   .max = UINT8_MAX, .repeats = true, .attribute = "Index", .close = close_byte

/* clang-format off */
const struct element pclin_elements[ELEMENT_COUNT] = {
	[ELEMENT_ROOT] = { "PCLIN_PROFILE", IN(DOCUMENT), .attribute = "Version",
		.open = open_root },

	[ELEMENT_SERIAL] = { "RS-232", IN(ROOT), .attribute = "Group" },
	[ELEMENT_SERIAL_BAUD] = { "Baudrate", IN(SERIAL), CHECKED(SERIAL_BAUD) },

	[ELEMENT_CAN] = { "CAN", IN(ROOT), .attribute = "Group" },
	[ELEMENT_CAN_ACTIVE] = { "Active", IN(CAN), VALUE(CAN_ACTIVE, 1) },
	[ELEMENT_CAN_BITRATE] = { "Baudrate", IN(CAN), VALUE(CAN_BITRATE, UINT16_MAX) },
	[ELEMENT_CAN_FORWARD] = { "Forward_Mask", IN(CAN), CHECKED(CAN_FORWARD) },
	[ELEMENT_CAN_FILTER_MASK] = { "Filter_Mask", IN(CAN), VALUE(CAN_FILTER_MASK, UINT32_MAX) },
	[ELEMENT_CAN_FILTER_CODE] = { "Filter_Code", IN(CAN), VALUE(CAN_FILTER_CODE, UINT32_MAX) },
	[ELEMENT_CAN_ID_OFFSET] = { "ID_Offset", IN(CAN), CAN_ID(CAN_ID_OFFSET) },
	[ELEMENT_CAN_ERROR_ID] = { "Error_ID", IN(CAN), .max = UINT32_MAX,
		.close = close_error_id },

	[ELEMENT_LIN] = { "LIN", IN(ROOT), .attribute = "Group", .close = close_lin },
	[ELEMENT_LIN_ACTIVE] = { "Active", IN(LIN), VALUE(LIN_ACTIVE, 1) },
	[ELEMENT_LIN_BITRATE] = { "Baudrate", IN(LIN), CHECKED(LIN_BITRATE) },
	[ELEMENT_LIN_FORWARD] = { "Forward_Mask", IN(LIN), CHECKED(LIN_FORWARD) },
	[ELEMENT_LIN_FILTER_MASK] = { "Filter_Mask", IN(LIN), VALUE(LIN_FILTER_MASK, UINT8_MAX) },
	[ELEMENT_LIN_FILTER_CODE] = { "Filter_Code", IN(LIN), VALUE(LIN_FILTER_CODE, UINT8_MAX) },
	[ELEMENT_LIN_MASTER] = { "Master_Status", IN(LIN), VALUE(LIN_MASTER, 1) },
	[ELEMENT_LIN_TERMINATION] = { "Bus_Termination", IN(LIN), VALUE(LIN_TERMINATION, 1) },
	[ELEMENT_LIN_RETRIES] = { "Retries", IN(LIN), VALUE(LIN_RETRIES, UINT8_MAX) },
	[ELEMENT_LIN_AUTOBAUD] = { "Bit_Recognition_Status", IN(LIN), VALUE(LIN_AUTOBAUD, 1) },
	[ELEMENT_LIN_ACTIVATION] = { "Slave_Activation_ID", IN(LIN), CAN_ID(LIN_ACTIVATION_ID) },

	[ELEMENT_SCHEDULE] = { "Scheduler_Entries", IN(LIN), .attribute = "Count",
		.open = open_schedule, .close = close_schedule },
	[ELEMENT_SLOT] = { "Entry", IN(SCHEDULE), .max = PCANLIN_LIN_ID_MAX, .repeats = true,
		.attribute = "Time", .open = open_slot, .close = close_slot },

	[ELEMENT_SLAVE] = { "SlaveId_Data", IN(LIN), .close = close_slave },
	[ELEMENT_SLAVE_ID] = { "ID", IN(SLAVE), .max = PCANLIN_LIN_ID_MAX },
	[ELEMENT_SLAVE_ACTIVE] = { "Active", IN(SLAVE), .max = 1 },
	[ELEMENT_SLAVE_LENGTH] = { "Length", IN(SLAVE), .max = PCANLIN_DATA_MAX },
	[ELEMENT_SLAVE_DATA] = { "Data", IN(SLAVE) },
	[ELEMENT_SLAVE_BYTE] = { "Byte", IN(SLAVE_DATA), BYTE },

	[ELEMENT_FRAMES] = { "Frame_Configuration", IN(LIN) },
	[ELEMENT_FRAME] = { "Frame", IN(FRAMES), .repeats = true, .close = close_frame },
	[ELEMENT_FRAME_ID] = { "ID", IN(FRAME), .max = PCANLIN_LIN_ID_MAX },
	[ELEMENT_FRAME_ACTIVE] = { "Active", IN(FRAME), .max = 1 },
	[ELEMENT_FRAME_LENGTH] = { "Length", IN(FRAME), .max = PCANLIN_DATA_MAX },
	[ELEMENT_FRAME_FORMAT] = { "Format", IN(FRAME), .max = 1 },
	[ELEMENT_FRAME_DATA] = { "Data", IN(FRAME) },
	[ELEMENT_FRAME_BYTE] = { "Byte", IN(FRAME_DATA), BYTE },
};
/* clang-format on */
