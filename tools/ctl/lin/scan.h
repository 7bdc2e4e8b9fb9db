/* lin scan: finds the slaves of an unknown bus. */
#pragma once

#include "ctl/verb.h"

/* Returns the exit status. */
int scan_run(struct call *call);
