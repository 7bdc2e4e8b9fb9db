/* A SocketCAN interface as the bus of lib/cantalk. Ctrl-C ends its waits with -EINTR. */
#pragma once

#include "cantalk/client.h"
#include "pcanlin/text.h"

struct canbus {
	struct cantalk_bus bus;
	int fd;
	const char *name;
	int64_t gap;	  /* the least time between two frames that it sends */
	int64_t patience; /* with a transmit queue that stays full */
	int64_t sent_at;
};

/* Receives the frames with that identifier, for any node. The name must outlive the bus. */
int canbus_open(struct canbus *can, const char *name, uint32_t id, struct why *why);
void canbus_close(struct canbus *can);

/* What an error of the bus means, and its cure. */
const char *canbus_explain(int error);
