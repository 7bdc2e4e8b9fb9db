/* Decides whose request the link sends next, if any. No I/O and no clock. */
#pragma once

#include "link/flight.h"
#include "link/tty.h"
#include "link/window.h"

#define LINK_SOURCES_MAX 4

struct link_source {
	/* Gives the next request without giving it up. */
	bool (*peek)(struct link_source *source, struct request *request);
	/* That request has been written. */
	void (*sent)(struct link_source *source);
	/* The oldest request has ended. reply is NULL if it was lost. */
	void (*ended)(struct link_source *source, const struct pcanlin_frame *reply);

	bool expects_report; /* a forwarded frame is due for a request that has ended */
};

/* See link_reserve(). */
struct reservation {
	struct link_source *source; /* NULL while there is none */
	int64_t free_by;
	unsigned int numbers;
	int64_t holding_since; /* when it first held the others' next request back, or 0 */
};

struct turns {
	struct link_source *sources[LINK_SOURCES_MAX];
	size_t source_count, next;
	struct reservation reservation;
};

/* The line as it is at one moment */
struct line_state {
	const struct tty *tty;
	const struct flight *flight;
	const struct window *window;
	int64_t now, free_at;
};

/* Returns the source whose request the caller must now send, or NULL. */
struct link_source *turns_take(struct turns *turns, const struct line_state *line,
			       struct request *request);
