/* Looks for a module on one serial port. It only asks for the versions, and changes no setting. */
#pragma once

#include "common/cli.h"

/* Prints what it found. Returns the exit status, which is a failure if there is no module. */
int probe_print(const struct cli *cli, const char *path);
