#include "bus/lin/agenda.h"

struct errand *agenda_once(const struct agenda *agenda)
{
	list_for_each(errand, &agenda->errands, struct errand, link)
		if (errand->table)
			return errand;
	return NULL;
}

const struct ldf_schedule *agenda_table(const struct agenda *agenda)
{
	const struct errand *once = agenda_once(agenda);

	if (once)
		return once->table;
	return agenda->asleep ? NULL : agenda->table;
}

bool agenda_needs_bus(const struct agenda *agenda)
{
	return agenda->by_daemon || agenda->asleep || !list_is_empty(&agenda->errands);
}

static struct errand *next_waiting(const struct agenda *agenda)
{
	list_for_each(errand, &agenda->errands, struct errand, link)
		if (!errand->table && !errand->has_begun)
			return errand;
	return NULL;
}

/* A done() may remove any errand, so each is sought anew. */
void agenda_cancel_tables(struct agenda *agenda, int error, const char *reason)
{
	struct errand *errand;

	while ((errand = agenda_once(agenda))) {
		list_remove(&errand->link);
		errand->done(errand, error, reason);
	}
}

void agenda_answer_waiting(struct agenda *agenda, int error, const char *reason)
{
	struct errand *errand;

	while ((errand = next_waiting(agenda))) {
		errand->has_begun = true;
		if (error)
			list_remove(&errand->link);
		errand->done(errand, error, reason);
	}
}
