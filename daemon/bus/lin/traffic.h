/* Carries what the master has cleared to the link, and what comes back to whoever waits for it. */
#pragma once

#include "bus/lin/master.h"

struct traffic {
	struct master *master;

	/* The requests in flight, oldest first */
	struct traffic_request {
		struct header header;
		bool is_single, is_sleep;
	} requests[FLIGHT_MAX];
	size_t count;
};

/* As for a link's source */
bool traffic_peek(struct traffic *traffic, struct request *request);
void traffic_sent(struct traffic *traffic);
void traffic_ended(struct traffic *traffic, const struct pcanlin_frame *reply);

/* The module has forwarded this from the LIN bus. */
void traffic_hear(struct traffic *traffic, const struct pcanlin_frame *forwarded);
