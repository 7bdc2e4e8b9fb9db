/* A text for each of the module's return codes and bus errors. */
#include "pcanlin/pcanlin.h"
#include "pcanlin/util.h"

static const char *const results[] = {
	[PCANLIN_OK] = "OK",
	[PCANLIN_BAD_CHECKSUM] = "the request had a bad checksum",
	[PCANLIN_OVERRUN] = "the module's serial input buffer overran",
	[PCANLIN_BAD_MASK] = "the forward mask is not valid",
	[PCANLIN_NOT_POSSIBLE] = "the interface does not allow this command",
	[PCANLIN_OUT_OF_RANGE] = "a parameter is out of range",
	[PCANLIN_NO_SCHEDULE] = "the LIN schedule is empty",
	[PCANLIN_BAD_ARGUMENT] = "an argument is not valid",
	[PCANLIN_BAD_INTERFACE] = "there is no such interface",
	[PCANLIN_NOT_SUPPORTED] = "the module does not know this command",
	[PCANLIN_FAILED] = "the command was valid, but failed",
	[PCANLIN_SCHEDULER_RUNS] = "no single frames while the LIN scheduler runs",
	[PCANLIN_BAD_TIME] = "the slot time is not valid",
};

static const char *const can_flags[] = {
	[PCANLIN_CAN_BUS_OFF] = "bus-off",
	[PCANLIN_CAN_PASSIVE] = "error-passive",
	[PCANLIN_CAN_ACTIVE] = "error-active again",
	[PCANLIN_CAN_OVERRUN] = "receive overrun, frames were lost",
	[PCANLIN_CAN_WARNING_REACHED] = "warning limit reached",
	[PCANLIN_CAN_WARNING_EXCEEDED] = "warning limit exceeded",
};

static const char *const lin_errors[] = {
	[PCANLIN_LIN_OVERFLOW] = "buffer overflow, data was lost",
	[PCANLIN_LIN_STOP_BIT] = "bad stop bit (check the bit rate)",
	[PCANLIN_LIN_BREAK] = "bad break",
	[PCANLIN_LIN_SYNC] = "bad sync byte (check the bit rate)",
	[PCANLIN_LIN_PARITY_0] = "bad ID parity bit 0",
	[PCANLIN_LIN_PARITY_1] = "bad ID parity bit 1",
	[PCANLIN_LIN_BIT] = "bit error",
	[PCANLIN_LIN_CHECKSUM] = "bad checksum (check the length and the checksum type)",
	[PCANLIN_LIN_TIMEOUT] = "the frame was not finished in time",
	[PCANLIN_LIN_NO_ANSWER] = "no slave answered",
	[PCANLIN_LIN_HEADER] = "header complete",
	[PCANLIN_LIN_WAKE_UP] = "wake-up",
	[PCANLIN_LIN_SHORT_TO_POWER] = "the bus may be shorted to power",
	[PCANLIN_LIN_SLOT_TOO_SHORT] = "a slot of the schedule is too short",
	[PCANLIN_LIN_NOT_AVAILABLE] = "not available",
	[PCANLIN_LIN_SHORT_TO_GROUND] = "the bus may be shorted to ground",
};

static const char *look_up(const char *const *texts, size_t count, unsigned int code)
{
	return code < count && texts[code] ? texts[code] : "an undocumented code";
}

const char *pcanlin_result_text(unsigned int result)
{
	return look_up(results, ARRAY_SIZE(results), result);
}

const char *pcanlin_can_flag_text(unsigned int flag)
{
	return look_up(can_flags, ARRAY_SIZE(can_flags), flag);
}

const char *pcanlin_lin_error_text(unsigned int error)
{
	return look_up(lin_errors, ARRAY_SIZE(lin_errors), error);
}
