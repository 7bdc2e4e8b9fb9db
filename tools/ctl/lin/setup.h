/*
 * What load and import do with an LDF: choose the role, work out its settings, and hand the file
 * to the daemon. Functions return the exit status, after a message, unless they say otherwise.
 */
#pragma once

#include "ctl/verb.h"
#include "pcanlin/settings.h"
#include "textfile/textfile.h"

/* The options that choose the role, for a verb's table */
/* clang-format off */
#define SETUP_OPTIONS \
	{ "node", 0, "NAME...", "Publish this node's frames", 0 }, \
	{ "all-but", 0, "NODE...", "Be every node but this one", 0 }, \
	{ "schedule", 0, "TABLE", "Be the LDF's master, and run this table", 0 }
/* clang-format on */

struct setup;

/* Refuses those options for a file that is no LDF. */
int setup_refuse_options(const struct call *call, const char *path);

/* Adds the role to the settings. setup_free() releases *result, which is NULL after a failure. */
int setup_read(struct setup **result, const struct call *call, const char *path,
	       const struct textfile *file, struct settings *settings);
void setup_free(struct setup *setup);

/* For settings that a module is to run by itself: warns of all that its schedule cannot do. */
int setup_check_alone(const struct setup *setup, const struct cli *cli);

/* Fits the settings to what the module has now, and gives the daemon the text. Changes nothing. */
int setup_prepare(struct setup *setup, struct call *call, struct settings *settings,
		  const struct settings *now);

/* Takes the place of "commit", once the settings are staged. Fails as client_request() does. */
int setup_commit(const struct setup *setup, struct call *call, struct reply *reply);
