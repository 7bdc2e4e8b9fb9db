/* The table of the module's commands. */
#pragma once

#include "pcanlin/pcanlin.h"

enum command_code {
	CMD_SERIAL_INIT = 0x00,
	CMD_SERIAL_GET_BAUD = 0x0B,
	CMD_SERIAL_GET_RX_ERRORS = 0x16,
	CMD_SERIAL_GET_TX_ERRORS = 0x17,
	CMD_SERIAL_GET_ERRORS = 0x18,
	CMD_SERIAL_SET_BAUD = 0x1F,
	CMD_SERIAL_CLEAR_RX_ERRORS = 0x34,
	CMD_SERIAL_CLEAR_TX_ERRORS = 0x35,
	CMD_SERIAL_CLEAR_CHECKSUM_ERRORS = 0x37,
	CMD_CAN_INIT = 0x40,
	CMD_CAN_WRITE = 0x41,
	CMD_CAN_GET_ACTIVE = 0x4A,
	CMD_CAN_GET_BITRATE = 0x4B,
	CMD_CAN_GET_FORWARD = 0x4C,
	CMD_CAN_GET_FILTER_MASK = 0x4D,
	CMD_CAN_GET_FILTER_CODE = 0x4E,
	CMD_CAN_GET_ID_OFFSET = 0x4F,
	CMD_CAN_GET_RX_ERRORS = 0x56,
	CMD_CAN_GET_TX_ERRORS = 0x57,
	CMD_CAN_GET_ERRORS = 0x58,
	CMD_CAN_SET_ACTIVE = 0x5E,
	CMD_CAN_SET_BITRATE = 0x5F,
	CMD_CAN_SET_FORWARD = 0x60,
	CMD_CAN_SET_FILTER_MASK = 0x61,
	CMD_CAN_SET_FILTER_CODE = 0x62,
	CMD_CAN_SET_ID_OFFSET = 0x63,
	CMD_LIN_INIT = 0x80,
	CMD_LIN_WRITE = 0x81,
	CMD_LIN_GET_ACTIVE = 0x8A,
	CMD_LIN_GET_BITRATE = 0x8B,
	CMD_LIN_GET_FORWARD = 0x8C,
	CMD_LIN_GET_FILTER_MASK = 0x8D,
	CMD_LIN_GET_FILTER_CODE = 0x8E,
	CMD_LIN_GET_PUBLISH = 0x8F,
	CMD_LIN_GET_MASTER = 0x90,
	CMD_LIN_GET_TERMINATION = 0x91,
	CMD_LIN_GET_TIMEOUTS = 0x92,
	CMD_LIN_GET_RETRIES = 0x93,
	CMD_LIN_GET_SCHEDULE_SIZE = 0x94,
	CMD_LIN_GET_SLOT = 0x95,
	CMD_LIN_GET_RX_ERRORS = 0x96,
	CMD_LIN_GET_TX_ERRORS = 0x97,
	CMD_LIN_GET_ERRORS = 0x98,
	CMD_LIN_GET_DATA = 0x99,
	CMD_LIN_GET_AUTOBAUD = 0x9A,
	CMD_LIN_GET_LENGTHS = 0x9B,
	CMD_LIN_GET_CHECKSUMS = 0x9C,
	CMD_LIN_GET_ACTIVATION = 0x9D,
	CMD_LIN_SET_ACTIVE = 0x9E,
	CMD_LIN_SET_BITRATE = 0x9F,
	CMD_LIN_SET_FORWARD = 0xA0,
	CMD_LIN_SET_FILTER_MASK = 0xA1,
	CMD_LIN_SET_FILTER_CODE = 0xA2,
	CMD_LIN_SET_MASTER = 0xA4,
	CMD_LIN_SET_TERMINATION = 0xA5,
	CMD_LIN_SET_TIMEOUTS = 0xA6,
	CMD_LIN_SET_RETRIES = 0xA7,
	CMD_LIN_ADD_SLOT = 0xA8,
	CMD_LIN_SET_DATA = 0xA9,
	CMD_LIN_SET_AUTOBAUD = 0xAA,
	CMD_LIN_SET_LENGTHS = 0xAB,
	CMD_LIN_SET_CHECKSUMS = 0xAC,
	CMD_LIN_SET_ACTIVATION = 0xAD,
	CMD_LIN_SET_PUBLISH = 0xAE,
	CMD_LIN_DEFAULT_TIMEOUTS = 0xB2,
	CMD_LIN_CLEAR_SCHEDULE = 0xB3,
	CMD_LIN_CLEAR_RX_ERRORS = 0xB4,
	CMD_LIN_CLEAR_TX_ERRORS = 0xB5,
	CMD_LIN_CLEAR_BIT_ERRORS = 0xB6,
	CMD_LIN_CLEAR_CHECKSUM_ERRORS = 0xB7,
	CMD_LIN_CLEAR_PARITY_ERRORS = 0xB8,
	CMD_LIN_CLEAR_NO_ANSWER_ERRORS = 0xB9,
	CMD_LIN_CLEAR_SYNC_ERRORS = 0xBA,
	CMD_LIN_CLEAR_ERRORS = 0xBB,
	CMD_GET_HARDWARE = 0xC0,
	CMD_GET_FIRMWARE = 0xC1,
	CMD_DEFAULTS = 0xC2,
	CMD_FLASH = 0xC3,
	CMD_RESET = 0xC4,
};

/* The first parameter that makes a command about all LIN IDs' flags or lengths one about a single
 * ID */
#define ONE_ID_FLAG   1
#define ONE_ID_LENGTH 4

struct command {
	const char *name;
	uint8_t params_min, params_max;
	uint8_t answer_max; /* parameters in a read's answer; 0 if it gives just a return code */
};

/* Returns NULL for a code that the document does not list. */
const struct command *command_find(uint8_t code);

/* A request whose parameters are the count low bytes of value. */
struct pcanlin_frame command_request(uint8_t code, uint8_t count, uint64_t value);

/* Whether a reply has the shape of an answer to the request. An error always has. */
bool command_accepts(const struct pcanlin_frame *request, const struct pcanlin_frame *reply);

/* The return code in a reply. No read that succeeds answers with one byte. */
static inline enum pcanlin_result command_result(const struct pcanlin_frame *reply)
{
	return reply->count == 1 ? reply->params[0] : PCANLIN_OK;
}
