/*
 * The LIN side of the bridge: joins its parts to the module and the link.
 *
 * The cluster says what is to run, the master who sends when, and under the master are the slots
 * of a table and the single frames that programs offer.
 */
#pragma once

#include "bus/lin/cluster.h"

struct lin {
	struct bus bus;
	struct master master;
	struct cluster cluster;

	bool sent_headers; /* since the termination was last seen to be right for that */
};

int lin_open(struct lin *lin, struct module *module, const char *daemon_name, struct why *why);
void lin_close(struct lin *lin);
