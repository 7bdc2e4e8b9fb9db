/* What is to run on the LIN bus, and who waits to have the bus. Callers own their errands. */
#pragma once

#include "ldf/ldf.h"
#include "pcanlin/list.h"

/*
 * With a table, done() says that it has run once, and the errand is over. Without, it says that the
 * module's scheduler is stopped, which it stays until the errand is removed. An error ends either:
 * -ENOLINK, -ECANCELED, or -EBUSY if the module's scheduler does not stop.
 */
struct errand {
	const struct ldf_schedule *table;
	void (*done)(struct errand *errand, int error, const char *reason);

	bool has_begun;
	struct list link;
};

struct agenda {
	const struct ldf_schedule *table; /* that repeats, or NULL */
	bool by_daemon, asleep;
	struct list errands; /* oldest first */
};

/* The oldest errand that has a table, or NULL */
struct errand *agenda_once(const struct agenda *agenda);

/* The table whose turn it is, or NULL */
const struct ldf_schedule *agenda_table(const struct agenda *agenda);

/* Whether the module's own scheduler must stand still */
bool agenda_needs_bus(const struct agenda *agenda);

void agenda_cancel_tables(struct agenda *agenda, int error, const char *reason);

/* Answers the errands without a table that have not been answered yet. */
void agenda_answer_waiting(struct agenda *agenda, int error, const char *reason);
