/* monitor --ldf, --signals and --csv: LIN frames as signals, from the daemon or from a file. */
#pragma once

#include "ctl/verb.h"

/* Returns the exit status. */
int monitor_signals(struct call *call);
