/* export: writes an LDF as a DBC. */
#pragma once

#include "ctl/verb.h"

/* Returns the exit status. */
int export_run(struct call *call);
