/* Writes settings as a profile: INI, or one object with --json. Functions return the exit status.
 */
#pragma once

#include "ctl/verb.h"
#include "profile/profile.h"

#define OUTPUT_OPTION                                                                             \
	{                                                                                         \
		"output", 'o', "FILE", "Save it, replacing FILE only after success", OPERAND_FILE \
	}

/* Prints on stdout. The flags are those of profile_write(). */
int output_profile(const struct cli *cli, const struct settings *settings, unsigned int flags);

/* Finds out, before any work, whether the file of -o can be written. */
int output_check(const struct call *call);

/* Writes to that file, or without one as output_profile() does. */
int output_save(const struct call *call, const struct settings *settings, unsigned int flags);
