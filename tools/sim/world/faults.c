#include "sim/world/faults.h"

const char *const fault_names[] = {
	[FAULT_LOSE_COMMAND] = "lose-command",
	[FAULT_OVERRUN] = "overrun",
	[FAULT_CHECKSUM] = "checksum",
	[FAULT_LOSE_ACK] = "lose-ack",
	[FAULT_LATE_ACK] = "late-ack",
	[FAULT_DOUBLE_ACK] = "double-ack",
	[FAULT_FLIP] = "flip",
	[FAULT_CUT] = "cut",
	[FAULT_FALSE_START] = "false-start",
	[FAULT_NOISE] = "noise",
	[FAULT_TYPES] = NULL,
};

bool fault_strikes(struct faults *faults, enum fault_type type, enum bus kind, unsigned int command)
{
	struct fault *fault = &faults->armed[type];

	if ((fault->kind != FAULT_ANY_KIND && fault->kind != kind) ||
	    (fault->command != FAULT_ANY_COMMAND && fault->command != command))
		return false;
	if (fault->skip) {
		fault->skip--;
		return false;
	}
	if (fault->next)
		fault->next--;
	else if (!fault->rate || random_below(&faults->random, FAULT_CERTAIN) >= fault->rate)
		return false;
	faults->struck[type][kind]++;
	return true;
}
