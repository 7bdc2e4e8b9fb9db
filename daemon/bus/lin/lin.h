/*
 * The LIN side of the bridge. bus_close() releases it.
 *
 * One frame is under way at a time, until the bus is free again. The module's errors name no ID,
 * and only so can they be put down to a poll.
 */
#pragma once

#include "bus/lin/sllin.h"

/*
 * IDLE -> CONFIGURING -> READY -> WRITING -> POLLING -> RESTING -> IDLE
 *
 * A frame leaves out the states that it does not need. A probe goes from POLLING through
 * GUESSING back to CONFIGURING for each guess, and there once more to put the settings back.
 */
enum lin_state {
	LIN_IDLE,
	LIN_CONFIGURING, /* the module is given the frame's length or data */
	LIN_READY,	 /* for the link */
	LIN_WRITING,	 /* until the acknowledgement */
	LIN_POLLING,	 /* until the answer, or an error */
	LIN_GUESSING,	 /* a probe waits for the bus before its next guess */
	LIN_RESTING,	 /* the bus may still be busy */
};

struct poll_result {
	bool known;
	enum pcanlin_lin_error error; /* 0 for an answer */
	struct can_frame answer;
};

struct lin {
	struct bus bus;
	enum lin_state state;
	struct timer timer;
	struct lin_order order;
	struct job job;
	enum fate refusal; /* why the job was cancelled */

	struct poll_result result;
	int64_t give_up_at;    /* on the result, however crowded the line is */
	unsigned int guess;    /* of a probe */
	bool guessed_enhanced; /* the checksum type of its last poll */

	bool locked;	   /* only a waiter that holds the lock may use the diagnostic IDs */
	bool sent_headers; /* since the termination was last seen to be right for that */
};

int lin_open(struct lin *lin, struct module *module, const char *daemon_name, struct why *why);
