/* The verbs that work on a serial port. Each returns the exit status. */
#pragma once

#include "options.h"

int verb_send(const struct options *options);
int verb_listen(const struct options *options);
