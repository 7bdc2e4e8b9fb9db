/* Prints settings as a profile: INI, or one object with --json. */
#pragma once

#include "common/cli.h"
#include "profile/profile.h"

/* The flags are those of profile_write(). Returns the exit status. */
int output_profile(const struct cli *cli, const struct settings *settings, unsigned int flags);
