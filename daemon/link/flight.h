/*
 * The requests in flight, and which of them a reply belongs to. No I/O and no clock.
 *
 * Replies come in order, so a reply settles every request before its own: those lost theirs.
 * Requests carry the numbers 1 to 7. Number 0 is left to error replies, which may have it whatever
 * they answer, and to barriers: harmless reads that are sent just to settle what went before.
 */
#pragma once

#include "pcanlin/pcanlin.h"

#define FLIGHT_MAX 16

struct link_source;

struct request {
	struct pcanlin_frame frame;
	bool bulk;	  /* it is only counted, so it need not be told from others like it */
	bool alone;	  /* nothing else may be in flight with it */
	bool interrupts;  /* it may cost forwarded frames, so it waits until none is expected */
	bool optional;	  /* the module may well not answer: when the wait is over, it is lost */
	int64_t patience; /* added to the wait for its answer */
};

struct flight_entry {
	struct request request;
	struct link_source *source; /* NULL for a barrier */
	int64_t written_at, arrives_at;
	size_t size;
	bool answered;
	struct pcanlin_frame reply;
};

struct flight {
	struct flight_entry entries[FLIGHT_MAX]; /* oldest first */
	size_t count, settled;

	/* Return codes that came with number 0, and how many entries they could be about */
	uint8_t anonymous[FLIGHT_MAX];
	size_t anonymous_count, anonymous_reach;

	int64_t number_free_at[PCANLIN_SEQUENCE_MAX + 1];
	uint8_t last_answered;
	bool numbers_acks; /* the module has been seen to, so an OK with number 0 is noise */
};

enum flight_match {
	FLIGHT_STRAY,	  /* late, doubled or invented */
	FLIGHT_ANONYMOUS, /* held until a later reply shows whose it is */
	FLIGHT_MATCHED,	  /* it answers entries[settled - 1] */
};

/* Numbers the request. At most 7 that are not barriers may be in flight. */
struct flight_entry *flight_add(struct flight *flight, const struct request *request,
				struct link_source *source);

enum flight_match flight_match(struct flight *flight, const struct pcanlin_frame *reply);

/* Settles every request, since no more replies are expected. */
void flight_give_up(struct flight *flight);

/* Takes the oldest entry out if it is settled. */
bool flight_take(struct flight *flight, struct flight_entry *entry, int64_t now);

/* How many numbers are not resting after a lost reply. */
unsigned int flight_usable_numbers(const struct flight *flight, int64_t now);

static inline bool flight_has_barrier(const struct flight *flight)
{
	return flight->count && !flight->entries[flight->count - 1].source;
}
