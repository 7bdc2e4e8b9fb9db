/* Shell completion, from the tables of verbs, settings and counters. It needs no daemon. */
#pragma once

#include "ctl/verb.h"

/* Prints what the last of the arguments may become. The others are the command line before it. */
int complete_run(struct call *call);
