/* lin configure: gives nodes the NAD and the frame IDs that the LDF has for them. */
#pragma once

#include "ctl/verb.h"

/* Returns the exit status. */
int commission_run(struct call *call);
