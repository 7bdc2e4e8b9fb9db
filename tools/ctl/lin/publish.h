/* lin signal: changes signals in the frames that the module publishes. */
#pragma once

#include "ctl/verb.h"

/* Returns the exit status. */
int publish_run(struct call *call);
