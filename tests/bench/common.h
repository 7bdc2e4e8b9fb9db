/* What the benchmark's programs share. They end at the first failure, with a message. */
#pragma once

#include <stdint.h>

#include "clock/monotonic.h"

#define SECOND INT64_C(1000000000)
#define BAUD   57600

/* Returns a raw socket on an interface, with room for every frame of a run. */
int open_can(const char *interface);
