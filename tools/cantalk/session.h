/* One run of the client on an interface: its progress, and what is reported about each node. */
#pragma once

#include <jansson.h>

#include "canbus.h"
#include "common/progress.h"
#include "common/table.h"
#include "options.h"

struct session {
	const struct cli *cli;
	struct canbus can;
	struct cantalk_client client;
	struct progress progress;
	struct table table; /* the rows for a terminal, held back to be aligned */
};

/* Returns an exit status. The session must stay where it is until session_finish(). */
int session_open(struct session *session, const struct options *options);

/* Reports a node's success, with the members of facts, which it takes over. They may be NULL. */
void session_report(struct session *session, unsigned int node, json_t *facts);

/* The same for every node that has not failed. */
void session_report_all(struct session *session, json_t *facts);

/* Reports the failures and closes the interface. Returns the exit status. */
int session_finish(struct session *session);
