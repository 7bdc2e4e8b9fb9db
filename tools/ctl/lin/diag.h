/* The diagnostic verbs: their arguments and their output. Each returns the exit status. */
#pragma once

#include "ctl/verb.h"

int diag_run(struct call *call);
int diag_identify(struct call *call);
int diag_sleep(struct call *call);
int diag_wake(struct call *call);
