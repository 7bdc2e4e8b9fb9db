/* The module's settings, of which RAM and flash each hold a copy, and their names. */
#pragma once

#include <event2/buffer.h>

#include "sim/world/frame.h"

#define SCHEDULE_MAX	50
#define LIN_BITRATE_MIN 1000
#define LIN_BITRATE_MAX 20000

/* The registers that hold one number. The time-outs are in the protocol's order. */
enum register_id {
	SERIAL_BAUD,
	CAN_ACTIVE,
	CAN_BTR,
	CAN_FORWARD,
	CAN_FILTER_MASK,
	CAN_FILTER_CODE,
	CAN_ID_OFFSET,
	LIN_ACTIVE,
	LIN_BITRATE,
	LIN_AUTOBAUD,
	LIN_FORWARD,
	LIN_FILTER_MASK,
	LIN_FILTER_CODE,
	LIN_MASTER,
	LIN_TERMINATION,
	LIN_RETRIES,
	LIN_TIMEOUT_IDLE,
	LIN_TIMEOUT_8,
	LIN_TIMEOUT_4,
	LIN_TIMEOUT_2,
	LIN_ACTIVATION,
	LIN_SLAVE_ENABLED,
	LIN_SLAVE_ID,
	REGISTERS,
};

/* The registers that each LIN ID has. */
enum frame_register {
	FRAME_LENGTH,
	FRAME_CHECKSUM,
	FRAME_PUBLISH,
	FRAME_REGISTERS,
};

struct slot {
	uint8_t id;
	uint16_t milliseconds;
};

struct registers {
	uint32_t value[REGISTERS];
	uint8_t frame[LIN_IDS][FRAME_REGISTERS];
	uint8_t data[LIN_IDS][FRAME_DATA_MAX];
	struct slot schedule[SCHEDULE_MAX];
	size_t slots;
};

void registers_reset(struct registers *registers);
uint32_t register_default(enum register_id id);

/* Whether the module would take the value for that register. */
bool register_allows(enum register_id id, uint32_t value);

/* Also cuts the ID's data, or pads it with 0xFF. */
void registers_set_length(struct registers *registers, uint8_t id, uint8_t length);

/* Adds a key=value line for each register whose name has the prefix, and returns their number. */
size_t registers_print(const struct registers *registers, const char *prefix, struct evbuffer *out);

/* Fails with -ENOENT, -EINVAL or -ERANGE, and then changes nothing. Cuts up value, and may warn. */
int registers_set(struct registers *registers, const char *key, char *value, struct why *why);
