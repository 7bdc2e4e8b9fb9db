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
	.summary = "Show a live table with a row for each LIN ID", \
	.details = "Ctrl-C ends it. In a pipe or with --json it prints the table once a second.", \
	.examples = { "lin watch", "lin watch --ldf bus.ldf", "--json lin watch --count 1" }, \
	.options = { DESCRIPTION_OPTION("Show this LDF's signals in place of bytes"), \
		     { "count", 'c', "N", "Stop after N tables", 0 } }, \
	.run = watch_run, \
}
/* clang-format on */
