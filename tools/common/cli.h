/*
 * How a command-line tool reports failures and ends.
 *
 * A message is one line on stderr, after the program's name. Control characters in it are escaped,
 * so it may quote anything.
 */
#pragma once

#include <stdbool.h>

#include "common/need.h"
#include "pcanlin/text.h"

enum cli_status {
	CLI_OK = 0,
	CLI_FAILED = 1,
	CLI_USAGE = 2,
};

struct cli {
	const char *program;
	bool json;     /* --json was given */
	bool terminal; /* stdout is a terminal */
};

/* Looks for --json ahead of the option parser, so that a mistake before it is told in JSON too. */
void cli_init(struct cli *cli, const char *program, int argc, char *const *argv);

/* Returns CLI_FAILED. With --json, stdout also gets {"error": code, "message": TEXT}. */
int cli_fail(const struct cli *cli, const char *code, const char *format, ...) PRINTF(3, 4);

/* The same with the code "usage" and a pointer to --help. Returns CLI_USAGE. */
int cli_usage(const struct cli *cli, const char *format, ...) PRINTF(2, 3);

/* Explains a '?' or ':' from getopt_long(), whose option string must start with ':' or "+:". */
int cli_bad_option(const struct cli *cli, int option, char *const *argv);

void cli_warn(const struct cli *cli, const char *format, ...) PRINTF(2, 3);

/* Warns if an option's later value, which counts, differs from an earlier one. That may be NULL. */
void cli_warn_twice(const struct cli *cli, const char *name, const char *earlier,
		    const char *later);

/* A remark that is neither a failure nor a warning. */
void cli_note(const struct cli *cli, const char *format, ...) PRINTF(2, 3);

/* Asks on stderr, and reads the answer from stdin. Anything but y or yes is a no. */
bool cli_confirm(const char *question);

/* Prints "PROGRAM VERSION", or an object with --json. Returns CLI_OK. */
int cli_version(const struct cli *cli);

/* What main() returns: status, or CLI_FAILED with a message if stdout could not be written. */
int cli_finish(const struct cli *cli, int status);

/* A copy of text as text_escape() makes it, of any length. The caller frees it. */
char *cli_escape(const char *text);
