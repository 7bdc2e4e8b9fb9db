/* Applies a profile to the module, and shows what changes. */
#pragma once

#include "ctl/lin/setup.h"
#include "profile/profile.h"

/*
 * The path is for messages, and setup is NULL but for an LDF. The bridge's keys are removed.
 * Returns the exit status.
 */
int load_profile(struct call *call, const char *path, struct profile *profile, struct setup *setup,
		 bool dry_run);
