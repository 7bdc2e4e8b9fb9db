/* Turns a user's file into settings, for load and import. */
#pragma once

#include "ctl/lin/setup.h"
#include "profile/profile.h"

/*
 * Reads and checks the whole file, and prints its notes as warnings. "-" is standard input.
 * Returns the exit status, after a message if it is not CLI_OK. An LDF also gives a setup, for
 * setup_free(); any other file gives NULL.
 */
int input_read(const struct call *call, const char *path, struct profile *profile,
	       struct setup **setup);
