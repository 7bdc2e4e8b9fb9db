/*
 * One diagnostic request and its response, over 0x3C and 0x3D and with LIN's timing.
 *
 * Each function returns the exit status, after a message if it is not CLI_OK.
 */
#pragma once

#include "ctl/verb.h"
#include "lin/transport.h"

#define TRANSFER_TIMEOUT_MS 1000

struct transfer {
	struct transport_message request;
	struct transport_message response; /* of length 0 if none was due */
	int64_t timeout_ms; /* P2 and N_Cr: for the response, and for each frame of it */
	int64_t gap_ms;	    /* ST_min: between the frames of a message */
	bool awake;	    /* the bus needs no waking */
};

/* A negative response counts as a response. The request is sent at most once. */
int transfer_run(struct call *call, struct transfer *transfer);

int transfer_sleep(struct call *call);
int transfer_wake(struct call *call);
