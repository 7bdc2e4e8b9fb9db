/* Turns the lines of the daemon's record stream into the blocks of a pcapng file. */
#pragma once

#include "ctl/client/stream.h"
#include "ctl/traffic/sink.h"

#define RECORDER_BUSES 2

struct recorder_bus {
	const char *word; /* "can" or "lin" */
	uint64_t recorded, missed;
	struct pcapng_packet next; /* which gathers what has to be said before it */
	char remarks[PCAPNG_TEXT_MAX];
};

/* Start with { .sink = an open one, .left = the packets to record }. */
struct recorder {
	struct sink *sink;
	uint64_t left;
	int64_t start; /* in microseconds since 1970, like all times */
	int64_t time;  /* of the latest line */
	size_t bus_count;
	struct recorder_bus buses[RECORDER_BUSES];
};

void recorder_start(struct recorder *recorder, int64_t time);

/* Call it for each bus to record, before the first line. */
void recorder_add_bus(struct recorder *recorder, const char *word, const char *name);

/* A stream_fn, whose data is the recorder. Lines that it does not know are passed over. */
void recorder_take(const struct cli *cli, const struct stream_line *line, void *data);

/* Writes the closing statistics. The reason is "" unless the recording ends against its will. */
void recorder_finish(struct recorder *recorder, int64_t time, const char *reason);
