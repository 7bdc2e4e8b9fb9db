/* lin watch: follows the LIN bus, and redraws a table of its IDs. */
#pragma once

#include "ctl/verb.h"

/* Returns the exit status. */
int watch_run(struct call *call);
