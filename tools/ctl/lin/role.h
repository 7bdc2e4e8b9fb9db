/* Turns an LDF into the settings that make the module a listener, or one of the bus's nodes. */
#pragma once

#include "ctl/verb.h"
#include "pcanlin/settings.h"
#include "textfile/textfile.h"

/* The options that choose the role, for a verb's table */
#define ROLE_NODE_OPTION                                                           \
	{                                                                          \
		"node", 0, "NAME", "Be this node of an LDF: publish its frames", 0 \
	}
#define ROLE_SCHEDULE_OPTION                                                         \
	{                                                                            \
		"schedule", 0, "TABLE", "Be the LDF's master, and run this table", 0 \
	}

/* Adds to the settings, and prints what the module cannot do. Returns the exit status. */
int role_read(const struct call *call, const char *path, const struct textfile *file,
	      struct settings *settings);

/* Extends a role's settings so that nothing is left of the role that the module has now. */
void role_replace(const struct cli *cli, struct settings *settings, const struct settings *now);
