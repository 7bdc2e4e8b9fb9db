/* What the daemon needs the LIN bus for, as a list of those who wait. Callers own their errands. */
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

void errand_add(struct list *errands, struct errand *errand);
void errand_remove(struct errand *errand);

/* The oldest errand that has a table, or NULL */
struct errand *errands_next_table(const struct list *errands);

void errands_cancel_tables(struct list *errands, int error, const char *reason);

/* Answers the errands without a table that have not been answered yet. */
void errands_answer_waiting(struct list *errands, int error, const char *reason);
