/* Lists this machine's serial ports, without sending anything. */
#pragma once

#include "common/cli.h"

/* Returns the exit status. */
int ports_print(const struct cli *cli);
