/* How long a LIN frame takes, and the module's time-outs that follow from it. */
#pragma once

#include "pcanlin/settings.h"

/* From the break to the checksum: without any pause, and with the 40% more that LIN allows. */
uint32_t timing_nominal_us(unsigned int length, uint32_t bitrate);
uint32_t timing_longest_us(unsigned int length, uint32_t bitrate);

/*
 * Names the lin.timeout.length keys that the lin.bitrate in changes needs. now is what the module
 * has, or NULL for its defaults. A time-out that a user has made longer stays, and one that the
 * firmware lacks is left out.
 */
void timing_fit_timeouts(struct settings *changes, const struct settings *now);

/* Fails with -ERANGE, and the cure, if a time-out is too short for lin.bitrate. */
int timing_check_timeouts(const struct settings *settings, struct why *why);
