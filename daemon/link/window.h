/* How many commands may be in flight: enough to cover the module's delay, and no more. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct window {
	unsigned int fixed;   /* bridge.window, or 0 for auto */
	unsigned int ceiling; /* what the module has not yet been seen to refuse */
	int64_t cautious_until;
	uint32_t losses; /* a bit for each of the last requests: it got no reply */

	/* Smoothed, in microseconds */
	int64_t delay, jitter; /* from a request's last byte to its acknowledgement */
	int64_t round_trip;    /* the same from the moment that it was written */
	int64_t request_time;  /* what a request takes on the line */
};

/* Starts afresh, for a module that was just found. */
void window_reset(struct window *window);

void window_measure(struct window *window, int64_t delay, int64_t round_trip);

/* The module's input buffer overran with this many commands in flight. */
void window_overrun(struct window *window, unsigned int in_flight, int64_t now);

/* A module may also drop what it has no room for without a word. Many losses count as that. */
void window_note_end(struct window *window, bool lost, int64_t now);

/* Notes a request of the kind that comes in bursts. */
void window_note_request(struct window *window, int64_t line_time);

unsigned int window_size(const struct window *window, int64_t now);

/* The most that the module may be given at once, however many the delay calls for */
unsigned int window_limit(const struct window *window, int64_t now);
