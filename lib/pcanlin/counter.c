#include "pcanlin/counter.h"

#include <errno.h>

#include "pcanlin/command.h"
#include "pcanlin/util.h"

const struct counter counters[COUNTER_COUNT] = {
	{ "module.serial.rx-errors", CMD_SERIAL_GET_ERRORS, 0, CMD_SERIAL_GET_RX_ERRORS,
	  CMD_SERIAL_CLEAR_RX_ERRORS },
	{ "module.serial.tx-errors", CMD_SERIAL_GET_ERRORS, 1, CMD_SERIAL_GET_TX_ERRORS,
	  CMD_SERIAL_CLEAR_TX_ERRORS },
	{ "module.serial.checksum-errors", CMD_SERIAL_GET_ERRORS, 2, 0,
	  CMD_SERIAL_CLEAR_CHECKSUM_ERRORS },
	{ "module.can.rx-errors", CMD_CAN_GET_ERRORS, 0, CMD_CAN_GET_RX_ERRORS, 0 },
	{ "module.can.tx-errors", CMD_CAN_GET_ERRORS, 1, CMD_CAN_GET_TX_ERRORS, 0 },
	{ "module.can.error-passive", CMD_CAN_GET_ERRORS, 2, 0, 0 },
	{ "module.can.bus-off", CMD_CAN_GET_ERRORS, 3, 0, 0 },
	{ "module.lin.rx-errors", CMD_LIN_GET_ERRORS, 0, CMD_LIN_GET_RX_ERRORS,
	  CMD_LIN_CLEAR_RX_ERRORS },
	{ "module.lin.tx-errors", CMD_LIN_GET_ERRORS, 1, CMD_LIN_GET_TX_ERRORS,
	  CMD_LIN_CLEAR_TX_ERRORS },
	{ "module.lin.bit-errors", CMD_LIN_GET_ERRORS, 2, 0, CMD_LIN_CLEAR_BIT_ERRORS },
	{ "module.lin.checksum-errors", CMD_LIN_GET_ERRORS, 3, 0, CMD_LIN_CLEAR_CHECKSUM_ERRORS },
	{ "module.lin.parity-errors", CMD_LIN_GET_ERRORS, 4, 0, CMD_LIN_CLEAR_PARITY_ERRORS },
	{ "module.lin.no-answer-errors", CMD_LIN_GET_ERRORS, 5, 0, CMD_LIN_CLEAR_NO_ANSWER_ERRORS },
	{ "module.lin.sync-errors", CMD_LIN_GET_ERRORS, 6, 0, CMD_LIN_CLEAR_SYNC_ERRORS },
};

int counter_value(const struct counter *counter, const struct pcanlin_frame *request,
		  const struct pcanlin_frame *reply)
{
	size_t offset = request->code == counter->read ? 2U * counter->place : 0;

	if (request->code != counter->read &&
	    !(counter->read_one && request->code == counter->read_one))
		return -ENOENT;
	return offset + 2 <= reply->count ? (int)get_le(reply->params + offset, 2) : -ENOENT;
}
