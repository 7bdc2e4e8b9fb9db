/* The checks, in groups. Those of a group run in their order, and later ones build on earlier. */
#pragma once

#include "ctl/selftest/test.h"

/* These put nothing on a bus. */
extern const struct check firmware_checks[], serial_checks[], speed_checks[], baud_checks[];

extern const struct check can_checks[], lin_checks[];
