#include "bus/lin/errand.h"

void errand_add(struct list *errands, struct errand *errand)
{
	errand->has_begun = false;
	list_append(errands, &errand->link);
}

void errand_remove(struct errand *errand)
{
	list_remove(&errand->link);
}

struct errand *errands_next_table(const struct list *errands)
{
	list_for_each(errand, errands, struct errand, link)
		if (errand->table)
			return errand;
	return NULL;
}

static struct errand *next_waiting(const struct list *errands)
{
	list_for_each(errand, errands, struct errand, link)
		if (!errand->table && !errand->has_begun)
			return errand;
	return NULL;
}

/* A done() may remove any errand, so each is sought anew. */
void errands_cancel_tables(struct list *errands, int error, const char *reason)
{
	struct errand *errand;

	while ((errand = errands_next_table(errands))) {
		errand_remove(errand);
		errand->done(errand, error, reason);
	}
}

void errands_answer_waiting(struct list *errands, int error, const char *reason)
{
	struct errand *errand;

	while ((errand = next_waiting(errands))) {
		errand->has_begun = true;
		if (error)
			errand_remove(errand);
		errand->done(errand, error, reason);
	}
}
