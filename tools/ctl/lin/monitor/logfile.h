/* Goes through the LIN frames of a candump log, which may be of any size or still growing. */
#pragma once

#include "candump/candump.h"
#include "common/cli.h"
#include "ctl/lin/monitor/feed.h"

#define LOGFILE_LINE_MAX  1024
#define LOGFILE_NAME_SIZE 64

struct logfile {
	const struct cli *cli;
	const char *path;
	struct feed *feed;
	char wanted[LOGFILE_NAME_SIZE]; /* the LIN interface, or "" to go by the names */
	char other[LOGFILE_NAME_SIZE];	/* one that was passed over, and may be LIN after all */
	size_t number;			/* of the line in text */
	size_t taken, passed, bad;	/* lines */
	bool after_cr, after_error_frame;
	int error;
	char text[LOGFILE_LINE_MAX + 1];
};

/* Whether an interface's name says that it is LIN */
bool logfile_named_lin(const char *interface);

/* The feed stays the caller's, and interface may be NULL. */
void logfile_open(struct logfile *log, const struct cli *cli, struct feed *feed,
		  const char *interface);

/* Warns of lines that are no frames. The line is valid until the next call. */
bool logfile_next(struct logfile *log, struct candump_line *line);

/* Returns the exit status, which is a failure if the log had lines but no LIN frame. */
int logfile_close(struct logfile *log);
