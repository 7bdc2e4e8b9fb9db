#include "pcanlin/command.h"

#include "pcanlin/util.h"

static const struct command commands[UINT8_MAX + 1] = {
	[CMD_SERIAL_INIT] = { "initialise RS-232", 0, 0, 0 },
	[CMD_SERIAL_GET_BAUD] = { "read the baud rate", 0, 0, 2 },
	[CMD_SERIAL_GET_RX_ERRORS] = { "read the RS-232 receive errors", 0, 0, 2 },
	[CMD_SERIAL_GET_TX_ERRORS] = { "read the RS-232 transmit errors", 0, 0, 2 },
	[CMD_SERIAL_GET_ERRORS] = { "read all RS-232 error counters", 0, 0, 6 },
	[CMD_SERIAL_SET_BAUD] = { "set the baud rate", 2, 2, 0 },
	[CMD_SERIAL_CLEAR_RX_ERRORS] = { "clear the RS-232 receive errors", 0, 0, 0 },
	[CMD_SERIAL_CLEAR_TX_ERRORS] = { "clear the RS-232 transmit errors", 0, 0, 0 },
	[CMD_SERIAL_CLEAR_CHECKSUM_ERRORS] = { "clear the RS-232 checksum errors", 0, 0, 0 },
	[CMD_CAN_INIT] = { "initialise CAN", 0, 0, 0 },
	[CMD_CAN_WRITE] = { "send a CAN frame", 3, 13, 0 },
	[CMD_CAN_GET_ACTIVE] = { "read whether CAN is active", 0, 0, 2 },
	[CMD_CAN_GET_BITRATE] = { "read the CAN bit rate", 0, 0, 2 },
	[CMD_CAN_GET_FORWARD] = { "read the CAN forward mask", 0, 0, 2 },
	[CMD_CAN_GET_FILTER_MASK] = { "read the CAN filter mask", 0, 0, 4 },
	[CMD_CAN_GET_FILTER_CODE] = { "read the CAN filter code", 0, 0, 4 },
	[CMD_CAN_GET_ID_OFFSET] = { "read the CAN ID offset", 0, 0, 4 },
	[CMD_CAN_GET_RX_ERRORS] = { "read the CAN receive errors", 0, 0, 2 },
	[CMD_CAN_GET_TX_ERRORS] = { "read the CAN transmit errors", 0, 0, 2 },
	[CMD_CAN_GET_ERRORS] = { "read all CAN error counters", 0, 0, 8 },
	[CMD_CAN_SET_ACTIVE] = { "switch CAN on or off", 1, 1, 0 },
	[CMD_CAN_SET_BITRATE] = { "set the CAN bit rate", 2, 2, 0 },
	[CMD_CAN_SET_FORWARD] = { "set the CAN forward mask", 1, 1, 0 },
	[CMD_CAN_SET_FILTER_MASK] = { "set the CAN filter mask", 4, 4, 0 },
	[CMD_CAN_SET_FILTER_CODE] = { "set the CAN filter code", 4, 4, 0 },
	[CMD_CAN_SET_ID_OFFSET] = { "set the CAN ID offset", 4, 4, 0 },
	[CMD_LIN_INIT] = { "initialise LIN", 0, 0, 0 },
	[CMD_LIN_WRITE] = { "send a LIN frame or header", 1, 9, 0 },
	[CMD_LIN_GET_ACTIVE] = { "read whether LIN is active", 0, 0, 2 },
	[CMD_LIN_GET_BITRATE] = { "read the LIN bit rate", 0, 0, 2 },
	[CMD_LIN_GET_FORWARD] = { "read the LIN forward mask", 0, 0, 2 },
	[CMD_LIN_GET_FILTER_MASK] = { "read the LIN filter mask", 0, 0, 2 },
	[CMD_LIN_GET_FILTER_CODE] = { "read the LIN filter code", 0, 0, 2 },
	[CMD_LIN_GET_PUBLISH] = { "read which IDs are published", 2, 2, 8 },
	[CMD_LIN_GET_MASTER] = { "read whether the scheduler runs", 0, 0, 2 },
	[CMD_LIN_GET_TERMINATION] = { "read the LIN termination", 0, 0, 2 },
	[CMD_LIN_GET_TIMEOUTS] = { "read the LIN time-outs", 0, 0, 8 },
	[CMD_LIN_GET_RETRIES] = { "read the LIN retries", 0, 0, 2 },
	[CMD_LIN_GET_SCHEDULE_SIZE] = { "read the schedule's size", 0, 0, 2 },
	[CMD_LIN_GET_SLOT] = { "read a slot of the schedule", 1, 1, 3 },
	[CMD_LIN_GET_RX_ERRORS] = { "read the LIN receive errors", 0, 0, 2 },
	[CMD_LIN_GET_TX_ERRORS] = { "read the LIN transmit errors", 0, 0, 2 },
	[CMD_LIN_GET_ERRORS] = { "read all LIN error counters", 0, 0, 14 },
	[CMD_LIN_GET_DATA] = { "read the response data stored last", 0, 0, 10 },
	[CMD_LIN_GET_AUTOBAUD] = { "read the bit rate recognition", 0, 0, 2 },
	[CMD_LIN_GET_LENGTHS] = { "read frame lengths", 2, 2, 8 },
	[CMD_LIN_GET_CHECKSUMS] = { "read checksum types", 2, 2, 8 },
	[CMD_LIN_GET_ACTIVATION] = { "read the slave activation", 0, 0, 4 },
	[CMD_LIN_SET_ACTIVE] = { "switch LIN on or off", 1, 1, 0 },
	[CMD_LIN_SET_BITRATE] = { "set the LIN bit rate", 2, 2, 0 },
	[CMD_LIN_SET_FORWARD] = { "set the LIN forward mask", 1, 1, 0 },
	[CMD_LIN_SET_FILTER_MASK] = { "set the LIN filter mask", 1, 1, 0 },
	[CMD_LIN_SET_FILTER_CODE] = { "set the LIN filter code", 1, 1, 0 },
	[CMD_LIN_SET_MASTER] = { "start or stop the scheduler", 1, 1, 0 },
	[CMD_LIN_SET_TERMINATION] = { "set the LIN termination", 1, 1, 0 },
	[CMD_LIN_SET_TIMEOUTS] = { "set the LIN time-outs", 8, 8, 0 },
	[CMD_LIN_SET_RETRIES] = { "set the LIN retries", 1, 1, 0 },
	[CMD_LIN_ADD_SLOT] = { "add a slot to the schedule", 3, 3, 0 },
	[CMD_LIN_SET_DATA] = { "store response data", 2, 10, 0 },
	[CMD_LIN_SET_AUTOBAUD] = { "set the bit rate recognition", 1, 1, 0 },
	[CMD_LIN_SET_LENGTHS] = { "set frame lengths", 3, 9, 0 },
	[CMD_LIN_SET_CHECKSUMS] = { "set checksum types", 3, 9, 0 },
	[CMD_LIN_SET_ACTIVATION] = { "set the slave activation", 4, 4, 0 },
	[CMD_LIN_SET_PUBLISH] = { "set which IDs are published", 3, 9, 0 },
	[CMD_LIN_DEFAULT_TIMEOUTS] = { "restore the default LIN time-outs", 0, 0, 0 },
	[CMD_LIN_CLEAR_SCHEDULE] = { "erase the schedule", 0, 0, 0 },
	[CMD_LIN_CLEAR_RX_ERRORS] = { "clear the LIN receive errors", 0, 0, 0 },
	[CMD_LIN_CLEAR_TX_ERRORS] = { "clear the LIN transmit errors", 0, 0, 0 },
	[CMD_LIN_CLEAR_BIT_ERRORS] = { "clear the LIN bit errors", 0, 0, 0 },
	[CMD_LIN_CLEAR_CHECKSUM_ERRORS] = { "clear the LIN checksum errors", 0, 0, 0 },
	[CMD_LIN_CLEAR_PARITY_ERRORS] = { "clear the LIN ID parity errors", 0, 0, 0 },
	[CMD_LIN_CLEAR_NO_ANSWER_ERRORS] = { "clear the LIN no-answer errors", 0, 0, 0 },
	[CMD_LIN_CLEAR_SYNC_ERRORS] = { "clear the LIN sync errors", 0, 0, 0 },
	[CMD_LIN_CLEAR_ERRORS] = { "clear all LIN error counters", 0, 0, 0 },
	[CMD_GET_HARDWARE] = { "read the hardware version", 0, 0, 15 },
	[CMD_GET_FIRMWARE] = { "read the firmware version", 0, 0, 8 },
	[CMD_DEFAULTS] = { "restore the factory settings", 0, 0, 0 },
	[CMD_FLASH] = { "store the settings in flash", 0, 0, 0 },
	[CMD_RESET] = { "reboot the module", 0, 0, 0 },
};

const struct command *command_find(uint8_t code)
{
	return commands[code].name ? &commands[code] : NULL;
}

struct pcanlin_frame command_request(uint8_t code, uint8_t count, uint64_t value)
{
	struct pcanlin_frame request = { .kind = PCANLIN_REQUEST, .code = code, .count = count };

	put_le(request.params, count, value);
	return request;
}

/* Such a read gets the ID back, with its value. */
static bool asks_about_one_id(const struct pcanlin_frame *request)
{
	if (request->code == CMD_LIN_GET_LENGTHS)
		return request->params[0] == ONE_ID_LENGTH;
	return (request->code == CMD_LIN_GET_CHECKSUMS || request->code == CMD_LIN_GET_PUBLISH) &&
	       request->params[0] == ONE_ID_FLAG;
}

bool command_accepts(const struct pcanlin_frame *request, const struct pcanlin_frame *reply)
{
	const struct command *command = command_find(request->code);

	if (!command || command_result(reply) != PCANLIN_OK)
		return true;
	if (reply->count == 1)
		return !command->answer_max;
	/* The document fixes neither the size of stored data nor, for good, that of a version. */
	if (request->code == CMD_LIN_GET_DATA || request->code == CMD_GET_HARDWARE ||
	    request->code == CMD_GET_FIRMWARE)
		return true;
	if (asks_about_one_id(request))
		return reply->count == 2 && reply->params[0] == request->params[1];
	return reply->count == command->answer_max;
}
