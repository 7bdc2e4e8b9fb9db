/* record: follows the buses into a pcapng file. */
#pragma once

#include "ctl/verb.h"

/* The bus is "can", "lin" or "" for both. Returns the exit status. */
int record_run(struct call *call, const char *bus);
