/* Goes through the LIN frames of a pcapng file, and gives them as a candump log would. */
#pragma once

#include "candump/candump.h"
#include "common/cli.h"
#include "ctl/lin/monitor/feed.h"
#include "pcapng/read.h"

struct pcapfile {
	const struct cli *cli;
	struct feed *feed;
	const char *wanted; /* the LIN interface, or NULL for all that are one */
	struct pcapng_reader reader;
	uint8_t *block;
	uint64_t offset, packets; /* so far */
	uint64_t taken, damaged;
	bool cut_off;
	int error;
	struct why why;
	char stamp[32];
};

/* The feed stays the caller's, and interface may be NULL. pcapfile_close() releases the rest. */
void pcapfile_open(struct pcapfile *file, const struct cli *cli, struct feed *feed,
		   const char *interface);

/* Warns of frames that the recorder missed. The line is valid until the next call. */
bool pcapfile_next(struct pcapfile *file, struct candump_line *line);

/* Returns the exit status. A file that ends within a block is no failure. */
int pcapfile_close(struct pcapfile *file);
