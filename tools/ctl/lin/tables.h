/* lin schedule: lists the schedule tables of the daemon's LDF, and switches between them. */
#pragma once

#include "ctl/verb.h"

/* Returns the exit status. */
int tables_run(struct call *call);
