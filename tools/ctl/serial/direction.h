/* Tells requests from the module's messages in a recording that has no marks. */
#pragma once

#include "ctl/serial/recording.h"

/*
 * Fills in the directions. Damaged bytes go with the frame before them. Returns false if all frames
 * go one way, and true if the direction of damaged bytes is only a guess.
 */
bool direction_guess(struct recording *recording);
