/*
 * The serial line, borrowed from the daemon: sends any bytes, and keeps what comes back.
 *
 * The first failure stays in .error, with its message in the client. All later calls do nothing
 * and hear nothing, so a check need not look. Times are in microseconds of the daemon's clock.
 */
#pragma once

#include <stdio.h>

#include "ctl/client/client.h"
#include "pcanlin/command.h"

#define LINE_PATIENCE  US_PER_S
#define LINE_BURST_MAX 24
#define LINE_HEARD_MAX 1024 /* frames of each kind; the rest are passed over */

struct heard {
	struct pcanlin_frame frame;
	int64_t time;
};

struct heard_list {
	size_t count;
	struct heard items[LINE_HEARD_MAX];
};

struct line {
	struct client *client;
	int error;
	uint32_t baud;
	int64_t patience; /* with an answer, beyond its time on the line */
	int64_t now, heard_at;

	struct pcanlin_decoder *decoder;
	struct pcanlin_frame sent[PCANLIN_SEQUENCE_MAX + 1]; /* the last with each number */
	uint8_t sequence;

	/* Since the last line_send() or line_write() */
	int64_t sent_at;
	struct heard_list replies, forwarded;
	size_t damaged; /* bytes */
	bool is_catching_up;

	FILE *trace;
	int64_t started_at;
};

/* The trace leaves out what other nodes sent, which may identify a vehicle. */
int line_take(struct line *line, struct client *client, FILE *trace);

/* Waits until the daemon has put the module's settings back. Returns the first failure, or 0. */
int line_return(struct line *line);

/* Gives up the test, since the module does not answer any more. */
void line_give_up(struct line *line, const char *when);

void line_set_baud(struct line *line, uint32_t baud);
void line_write(struct line *line, const uint8_t *bytes, size_t size);

/* Ends any partial command that the module may be waiting to finish, and ignores the answer. */
void line_flush(struct line *line);

/* Numbers a request and encodes it. Returns its size. */
size_t line_encode(struct line *line, struct pcanlin_frame request, uint8_t out[PCANLIN_FRAME_MAX]);

/* Sends a request so many times, back to back. */
void line_send(struct line *line, struct pcanlin_frame request, size_t times);

/* Listens for so long. */
void line_listen(struct line *line, int64_t time);

/* Hears all that the module has forwarded by now, even if the line or the host is behind. */
void line_catch_up(struct line *line);

/* Listens until there are so many replies. Returns false if they do not come in good time. */
bool line_await(struct line *line, size_t replies);

/* Listens until anything comes. Returns false once the deadline has passed. */
bool line_hear(struct line *line, int64_t deadline);

/* Sends a request once, and gives its reply, which lasts until the next. NULL if there is none. */
const struct pcanlin_frame *line_try(struct line *line, struct pcanlin_frame request);

/* The same for a request that may be repeated when it or its reply is damaged. */
const struct pcanlin_frame *line_ask(struct line *line, struct pcanlin_frame request);

/* line_ask() for a command with a number in count bytes. Returns whether it was carried out. */
bool line_do(struct line *line, uint8_t code, uint8_t count, uint64_t value);

/* line_ask() for a read without parameters. Returns whether it was answered with a number. */
bool line_get(struct line *line, uint8_t code, uint64_t *value);

/* The time that bytes take on the line */
static inline int64_t line_time(const struct line *line, size_t bytes)
{
	return 10 * US_PER_S * (int64_t)bytes / line->baud;
}
