/* Applies a profile to the module, and shows what changes. */
#pragma once

#include "ctl/verb.h"
#include "profile/profile.h"

/* The path is for messages. The bridge's keys are removed. Returns the exit status. */
int load_profile(struct call *call, const char *path, struct profile *profile, bool dry_run);
