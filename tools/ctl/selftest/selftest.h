/* The verb selftest: runs the checks, and reports what they found. */
#pragma once

#include "ctl/verb.h"

/* Returns CLI_OK if the test ran to its end, whatever it found. */
int selftest_run(struct call *call);
