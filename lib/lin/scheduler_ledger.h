/*
 * The headers whose reports are still to come, and which of them a report belongs to.
 *
 * A frame names its ID, but an error does not, a report can be lost, and an adapter holds all of
 * them back. So the ledger goes by order, and tells the time by the acknowledgements, which travel
 * with the reports: what follows a header's acknowledgement has happened after that header began.
 * No I/O and no clock. Times are the caller's, in microseconds.
 */
#pragma once

#include "lin/scheduler.h"

#define LEDGER_MAX 64

/* How long after a frame's end its report may still come */
#define LEDGER_PATIENCE_US 250000

struct ledger_entry {
	enum turn_kind kind;
	uint8_t id;
	bool own;   /* the module has the data, so only an error or an echo is reported */
	bool shown; /* for the caller: it knows that data */
	int64_t began_at, over_at;
};

/* Start with { .lost = function }. */
struct ledger {
	/* A header that was due a report will get none that is sure to be its own. */
	void (*lost)(struct ledger *ledger, const struct ledger_entry *entry);

	struct ledger_entry entries[LEDGER_MAX]; /* oldest first */
	size_t count;
	int64_t acknowledged;  /* the start of the latest header that was */
	int64_t backlog_until; /* the end of a frame that was held up, and holds up the next */
	int64_t promptest;     /* the least time that an acknowledgement has taken lately */
	bool spent;	       /* that header has had its error */
	bool lagging;	       /* the last report came after a later header's acknowledgement */
};

struct ledger_error {
	bool needs_slave; /* such as silence, which cannot befall the module's own data */
	bool after_loss;  /* an earlier report may have been lost */
	int64_t at;
};

enum ledger_match {
	LEDGER_FOREIGN,	 /* no header that waits can have caused it */
	LEDGER_DOUBTFUL, /* several can; the entry is one that may stay unanswered, if any may */
	LEDGER_MATCHED,
};

void ledger_add(struct ledger *ledger, const struct ledger_entry *entry);

/*
 * The module has taken the header that was to begin at this time. If that is said later than usual,
 * it may be the header that was held up, and then its frame ends that much later too.
 */
void ledger_acknowledge(struct ledger *ledger, int64_t began_at, int64_t now);

/* The module has refused it. */
void ledger_cancel(struct ledger *ledger, int64_t began_at);

/* Both fill in the entry, unless the report is foreign. */
enum ledger_match ledger_match_frame(struct ledger *ledger, uint8_t id, struct ledger_entry *entry);
enum ledger_match ledger_match_error(struct ledger *ledger, const struct ledger_error *error,
				     struct ledger_entry *entry);

/* When the oldest report is given up, or INT64_MAX. ledger_expire() with that empties it. */
int64_t ledger_expires_at(const struct ledger *ledger);
void ledger_expire(struct ledger *ledger, int64_t now);

bool ledger_awaits_report(const struct ledger *ledger);

/* From when the bus is free and no report is awaited, unless one comes sooner. 0 if it is empty. */
int64_t ledger_quiet_at(const struct ledger *ledger);

/* Whether silence is no error for this kind of header */
static inline bool ledger_is_optional(const struct ledger_entry *entry)
{
	return entry->kind == TURN_EVENT || entry->kind == TURN_RESPONSE;
}
