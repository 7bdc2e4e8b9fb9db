/* lin watch: follows the LIN bus, and redraws a table of its IDs. */
#pragma once

#include "ctl/lin/description.h"
#include "ctl/verb.h"

/* Returns the exit status. */
int watch_run(struct call *call);

/* Its row among the LIN verbs */
/* clang-format off */
#define WATCH_VERB { \
	.name = "lin watch", \
	.usage = "", \
	.summary = "Show the LIN bus live: frames, signals and trends", \
	.details = \
		"It has a row for each frame that was seen or is in the running table, and the\n" \
		"signals of the LDF that was loaded. Arrow keys scroll, and q or Ctrl-C ends it.\n" \
		"In a pipe or with --json it prints a plain table once a second.", \
	.examples = { "lin watch", "lin watch --ldf bus.ldf", "--json lin watch --count 1" }, \
	.options = { DESCRIPTION_OPTION("Show this LDF's signals"), \
		     { "signals", 0, NULL, "In a pipe too, use the LDF that was loaded", 0 }, \
		     { "count", 'c', "N", "Stop after N tables", 0 } }, \
	.run = watch_run, \
}
/* clang-format on */
