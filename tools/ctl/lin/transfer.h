/* Diagnostic requests and their responses, over 0x3C and 0x3D and with LIN's timing. */
#pragma once

#include "ctl/lin/master.h"
#include "ldf/ldf.h"
#include "lin/transport.h"

/* In microseconds */
struct transfer_timing {
	int64_t lead;	 /* P2_min: from the request to the first poll */
	int64_t gap;	 /* ST_min: between the frames of a message */
	int64_t timeout; /* P2 and N_Cr: for the response, and for each frame of it */
	int64_t send;	 /* N_As: for a frame of the request to get onto the bus */
};

struct transfer {
	struct transport_message request;
	struct transport_message response; /* of length 0 if none was due */
	struct transfer_timing timing;
	struct master_bus bus;

	/* After a failure that is the node's: the error's code, and the message */
	const char *code;
	struct why why;
};

struct transfer_timing transfer_timing_of(const struct ldf_timing *timing);

/*
 * Takes the bus for this connection, checks the settings, and wakes the slaves unless they are
 * known to be awake. Returns the exit status, as the last two functions do.
 */
int transfer_begin(struct call *call, struct transfer *transfer, bool awake);

/*
 * Sends the request, at most once, and gets the response. It prints nothing. A failure either
 * sets the code, or is the client's. A negative response fails with -EREMOTE, and is kept.
 */
int transfer_exchange(struct call *call, struct transfer *transfer);

bool transfer_is_positive(const struct transfer *transfer);

int transfer_sleep(struct call *call);
int transfer_wake(struct call *call);
