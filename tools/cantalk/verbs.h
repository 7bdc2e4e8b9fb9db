/* The verbs that have a file of their own. Each returns the exit status. */
#pragma once

#include "options.h"

int verb_read(const struct options *options);
int verb_write(const struct options *options);
int verb_erase(const struct options *options);
int verb_flash(const struct options *options);
int verb_simulate(const struct options *options);
