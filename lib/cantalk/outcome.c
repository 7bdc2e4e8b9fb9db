#include "cantalk/outcome.h"

#include <stdbool.h>
#include <stdio.h>

#include "cantalk/protocol.h"

static const struct {
	const char *code, *text;
	bool in_doubt; /* whether the request took effect */
} faults[] = {
	[CANTALK_FAULT_NONE] = { "ok", "done", false },
	[CANTALK_FAULT_REFUSED] = { "refused", "refused", false },
	[CANTALK_FAULT_SILENT] = { "timeout", "timed out with no answer", true },
	[CANTALK_FAULT_UNFINISHED] = { "timeout", "timed out after it had begun", true },
	[CANTALK_FAULT_MISSING] = { "damaged", "a frame of the block is missing", false },
	[CANTALK_FAULT_REPEATED] = { "damaged", "a frame of the block is repeated", false },
	[CANTALK_FAULT_SHORT] = { "damaged", "the reply is too short", true },
	[CANTALK_FAULT_NO_BUFFER] = { "damaged", "the stated buffer holds no word", false },
	[CANTALK_FAULT_MISMATCH] = { "verify", "differs", false },
	[CANTALK_FAULT_LATECOMER] = { "latecomer", "the node missed the roll call", true },
	[CANTALK_FAULT_NODE_ZERO] = { "node-zero",
				      "node 0 cannot be addressed apart from the others", false },
	[CANTALK_FAULT_STOPPED] = { "stopped", "stopped", true },
};

const char *cantalk_fault_code(enum cantalk_fault fault)
{
	return faults[fault].code;
}

static const char *advice(const struct cantalk_outcome *outcome)
{
	bool reads =
		outcome->service == CANTALK_READ_WORD || outcome->service == CANTALK_READ_BLOCK;

	if (outcome->fault == CANTALK_FAULT_REFUSED && outcome->result == CANTALK_FLASH_NOT_EMPTY)
		return "; erase it first";
	if (faults[outcome->fault].in_doubt && !reads)
		return "; it may have taken effect, and was not repeated";
	return "";
}

char *cantalk_outcome_text(char *out, size_t size, unsigned int node,
			   const struct cantalk_outcome *outcome)
{
	const char *what = cantalk_service_text(outcome->service);
	char place[32] = "", reason[64];

	if (outcome->address != CANTALK_NO_ADDRESS)
		snprintf(place, sizeof(place), " at 0x%06X", outcome->address);
	if (outcome->fault == CANTALK_FAULT_REFUSED) {
		snprintf(reason, sizeof(reason), "%s (result 0x%02X)",
			 cantalk_result_text(outcome->service, outcome->result), outcome->result);
	} else if (outcome->fault == CANTALK_FAULT_MISMATCH) {
		what = outcome->service == CANTALK_ERASE ? "blank check" : "verify";
		snprintf(reason, sizeof(reason), "expected %02X, found %02X", outcome->expected,
			 outcome->found);
	} else {
		snprintf(reason, sizeof(reason), "%s", faults[outcome->fault].text);
	}
	snprintf(out, size, "node %u: %s%s: %s%s", node, what, place, reason, advice(outcome));
	return out;
}
