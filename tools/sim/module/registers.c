#include "sim/module/registers.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/module/protocol.h"

#define FRAME_PREFIX   "lin.frame."
#define COMMON_FORWARD (FORWARD_TO_SERIAL | FORWARD_ERRORS_TO_CAN | FORWARD_ERRORS_TO_SERIAL)

static const struct {
	const char *name;
	uint32_t initial, max;
	int hex_digits; /* 0 for decimal */
	const char *allowed;
} scalars[REGISTERS] = {
	[SERIAL_BAUD] = { "serial.baud", 38400, 57600, 0, "4800, 9600, 19200, 38400 or 57600" },
	[CAN_ACTIVE] = { "can.active", 1, 1, 0, NULL },
	[CAN_BTR] = { "can.btr", 0x001C, UINT16_MAX, 4, NULL },
	[CAN_FORWARD] = { "can.forward", 0, UINT8_MAX, 2, "made of the bits 0xC6" },
	[CAN_FILTER_MASK] = { "can.filter-mask", UINT32_MAX, UINT32_MAX, 8, NULL },
	[CAN_FILTER_CODE] = { "can.filter-code", 0, UINT32_MAX, 8, NULL },
	[CAN_ID_OFFSET] = { "can.id-offset", 0, UINT32_MAX, 8, NULL },
	[LIN_ACTIVE] = { "lin.active", 1, 1, 0, NULL },
	[LIN_BITRATE] = { "lin.bitrate", 19200, LIN_BITRATE_MAX, 0, "1000 to 20000" },
	[LIN_AUTOBAUD] = { "lin.autobaud", 1, 1, 0, NULL },
	[LIN_FORWARD] = { "lin.forward", 0, UINT8_MAX, 2, "made of the bits 0xC5" },
	[LIN_FILTER_MASK] = { "lin.filter-mask", UINT8_MAX, UINT8_MAX, 2, NULL },
	[LIN_FILTER_CODE] = { "lin.filter-code", 0, UINT8_MAX, 2, NULL },
	[LIN_MASTER] = { "lin.master", 0, 1, 0, NULL },
	[LIN_TERMINATION] = { "lin.termination", 0, 1, 0, NULL },
	[LIN_RETRIES] = { "lin.retries", 0, UINT8_MAX, 0, NULL },
	[LIN_TIMEOUT_IDLE] = { "lin.timeout.idle", 1302, UINT16_MAX, 0, NULL },
	[LIN_TIMEOUT_8] = { "lin.timeout.8", 10, UINT16_MAX, 0, NULL },
	[LIN_TIMEOUT_4] = { "lin.timeout.4", 7, UINT16_MAX, 0, NULL },
	[LIN_TIMEOUT_2] = { "lin.timeout.2", 5, UINT16_MAX, 0, NULL },
	[LIN_ACTIVATION] = { "lin.activation", 0x7F0, UINT32_MAX, 8, NULL },
	[LIN_SLAVE_ENABLED] = { "lin.slave.enabled", 0, 1, 0, NULL },
	[LIN_SLAVE_ID] = { "lin.slave.id", LIN_ID_MAX, LIN_ID_MAX, 2, NULL },
};

static const struct {
	const char *name;
	uint8_t max;
} frame_registers[FRAME_REGISTERS] = {
	[FRAME_LENGTH] = { "length", FRAME_DATA_MAX },
	[FRAME_CHECKSUM] = { "checksum", 1 },
	[FRAME_PUBLISH] = { "publish", 1 },
};

uint32_t register_default(enum register_id id)
{
	return scalars[id].initial;
}

void registers_reset(struct registers *registers)
{
	/* LIN 1.x takes the length from the ID's two high bits. */
	static const uint8_t lengths[] = { 2, 2, 4, 8 };

	*registers = (struct registers){ 0 };
	for (size_t id = 0; id < REGISTERS; id++)
		registers->value[id] = scalars[id].initial;
	for (size_t id = 0; id < LIN_IDS; id++)
		registers->frame[id][FRAME_LENGTH] = lengths[id >> 4];
	memset(registers->data, 0xFF, sizeof(registers->data));
}

bool register_allows(enum register_id id, uint32_t value)
{
	switch (id) {
	case SERIAL_BAUD:
		return value == 4800 || value == 9600 || value == 19200 || value == 38400 ||
		       value == 57600;
	case CAN_FORWARD:
		return !(value & ~(COMMON_FORWARD | FORWARD_TO_LIN));
	case LIN_FORWARD:
		return !(value & ~(COMMON_FORWARD | FORWARD_TO_CAN));
	case LIN_BITRATE:
		return value >= LIN_BITRATE_MIN && value <= LIN_BITRATE_MAX;
	default:
		return value <= scalars[id].max;
	}
}

void registers_set_length(struct registers *registers, uint8_t id, uint8_t length)
{
	registers->frame[id][FRAME_LENGTH] = length;
	memset(registers->data[id] + length, 0xFF, FRAME_DATA_MAX - length);
}

static size_t print_line(struct evbuffer *out, const char *prefix, const char *line)
{
	if (strncasecmp(line, prefix, strlen(prefix)) != 0)
		return 0;
	evbuffer_add_printf(out, "%s\n", line);
	return 1;
}

static size_t print_frame(const struct registers *registers, unsigned int id, const char *prefix,
			  struct evbuffer *out)
{
	char line[64], hex[FRAME_TEXT_SIZE];
	size_t count = 0;

	for (size_t i = 0; i < FRAME_REGISTERS; i++) {
		snprintf(line, sizeof(line), FRAME_PREFIX "0x%02X.%s=%u", id,
			 frame_registers[i].name, registers->frame[id][i]);
		count += print_line(out, prefix, line);
	}
	text_from_bytes(hex, sizeof(hex), registers->data[id], registers->frame[id][FRAME_LENGTH],
			"");
	snprintf(line, sizeof(line), FRAME_PREFIX "0x%02X.data=%s", id, hex);
	return count + print_line(out, prefix, line);
}

size_t registers_print(const struct registers *registers, const char *prefix, struct evbuffer *out)
{
	char line[sizeof("lin.schedule=") + SCHEDULE_MAX * sizeof("0x3F:65535")];
	size_t count = 0;

	for (size_t id = 0; id < REGISTERS; id++) {
		if (scalars[id].hex_digits)
			snprintf(line, sizeof(line), "%s=0x%0*X", scalars[id].name,
				 scalars[id].hex_digits, registers->value[id]);
		else
			snprintf(line, sizeof(line), "%s=%u", scalars[id].name,
				 registers->value[id]);
		count += print_line(out, prefix, line);
	}
	snprintf(line, sizeof(line), "lin.schedule=");
	for (size_t i = 0; i < registers->slots; i++)
		text_append(line, sizeof(line), "%s0x%02X:%u", i ? " " : "",
			    registers->schedule[i].id, registers->schedule[i].milliseconds);
	count += print_line(out, prefix, line);
	for (unsigned int id = 0; id < LIN_IDS; id++)
		count += print_frame(registers, id, prefix, out);
	return count;
}

static int parse_value(const char *key, const char *text, uint32_t max, uint32_t *value,
		       struct why *why)
{
	uint64_t number = 0;
	bool on = false;
	int error = max == 1 ? text_to_bool(text, &on) : text_to_rate(text, max, &number);

	if (error)
		return why_set(why, error, "%s must be 0 to %u", key, max);
	*value = number + on;
	text_check_padding(text, strlen(text), why);
	return 0;
}

static int parse_timeout(const char *key, const char *text, uint32_t *value, struct why *why)
{
	uint64_t milliseconds = 0;
	int error = text_to_time(text, TIME_MS, TIME_MS, UINT16_MAX, &milliseconds);

	if (error)
		return why_set(why, error, "%s must be 0 to 65535ms, in whole milliseconds", key);
	*value = milliseconds;
	return 0;
}

static int set_scalar(struct registers *registers, enum register_id id, const char *text,
		      struct why *why)
{
	uint32_t value = 0;
	bool is_time = id >= LIN_TIMEOUT_8 && id <= LIN_TIMEOUT_2;
	int error = is_time ? parse_timeout(scalars[id].name, text, &value, why) :
			      parse_value(scalars[id].name, text, scalars[id].max, &value, why);

	if (scalars[id].allowed && (error || !register_allows(id, value)))
		return why_set(why, error ? error : -ERANGE, "%s must be %s", scalars[id].name,
			       scalars[id].allowed);
	if (error)
		return error;
	if (id == LIN_MASTER && value && !registers->slots)
		return why_set(why, -EINVAL, "lin.master needs a lin.schedule first");
	registers->value[id] = value;
	return 0;
}

static int set_schedule(struct registers *registers, char *text, struct why *why)
{
	struct slot schedule[SCHEDULE_MAX] = { 0 };
	size_t slots = 0;

	while (*text) {
		char *time = text_next_word(&text);
		const char *name = strsep(&time, ":");
		uint64_t id, milliseconds;

		if (slots == SCHEDULE_MAX || !time || text_to_number(name, LIN_ID_MAX, &id) ||
		    text_to_time(time, TIME_MS, TIME_MS, UINT16_MAX, &milliseconds) ||
		    !milliseconds)
			return why_set(
				why, -EINVAL,
				"lin.schedule must be up to 50 of ID:MILLISECONDS, like 0x10:50ms");
		text_check_padding(name, strlen(name), why);
		schedule[slots++] = (struct slot){ id, milliseconds };
	}
	memcpy(registers->schedule, schedule, sizeof(schedule));
	registers->slots = slots;
	if (!slots)
		registers->value[LIN_MASTER] = false;
	return 0;
}

static int set_data(struct registers *registers, uint8_t id, const char *text, struct why *why)
{
	uint8_t length = registers->frame[id][FRAME_LENGTH];
	uint8_t data[FRAME_DATA_MAX];

	if (text_to_bytes(text, data, sizeof(data)) != length)
		return why_set(why, -EINVAL, "the data must be %u hex bytes, the ID's length",
			       length);
	memcpy(registers->data[id], data, length);
	return 0;
}

static int set_frame_register(struct registers *registers, const char *key, const char *text,
			      struct why *why)
{
	char words[32], *field = words;
	uint32_t value = 0;
	uint64_t id;

	snprintf(words, sizeof(words), "%s", key + strlen(FRAME_PREFIX));
	if (text_to_number(strsep(&field, "."), LIN_ID_MAX, &id) || !field)
		return -ENOENT;
	text_check_padding(words, strlen(words), why);
	if (!strcasecmp(field, "data"))
		return set_data(registers, id, text, why);
	for (size_t i = 0; i < FRAME_REGISTERS; i++) {
		int error;

		if (strcasecmp(field, frame_registers[i].name) != 0)
			continue;
		error = parse_value(key, text, frame_registers[i].max, &value, why);
		if (!error && i == FRAME_LENGTH)
			registers_set_length(registers, id, value);
		else if (!error)
			registers->frame[id][i] = value;
		return error;
	}
	return -ENOENT;
}

int registers_set(struct registers *registers, const char *key, char *value, struct why *why)
{
	int error = -ENOENT;

	for (size_t id = 0; id < REGISTERS; id++)
		if (!strcasecmp(key, scalars[id].name))
			return set_scalar(registers, id, value, why);
	if (!strcasecmp(key, "lin.schedule"))
		return set_schedule(registers, value, why);
	if (!strncasecmp(key, FRAME_PREFIX, strlen(FRAME_PREFIX)))
		error = set_frame_register(registers, key, value, why);
	if (error == -ENOENT)
		why_set(why, error, "there is no register '%.40s' (registers ram lists them)", key);
	return error;
}
