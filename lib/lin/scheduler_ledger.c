#include "lin/scheduler_ledger.h"

#include <string.h>

#include "pcanlin/util.h"

/* For a module that is slow to report, and a header that began later than was reckoned */
#define MARGIN_US 2000

/* With each acknowledgement, what counts as prompt may grow by this much. */
#define CREEP_US 100

static struct ledger_entry take(struct ledger *ledger, size_t index)
{
	struct ledger_entry entry = ledger->entries[index];

	ledger->count--;
	memmove(&ledger->entries[index], &ledger->entries[index + 1],
		(ledger->count - index) * sizeof(entry));
	return entry;
}

static void give_up(struct ledger *ledger, size_t count)
{
	while (count--) {
		struct ledger_entry entry = take(ledger, 0);

		if (!entry.own)
			ledger->lost(ledger, &entry);
	}
}

void ledger_add(struct ledger *ledger, const struct ledger_entry *entry)
{
	if (ledger->count == LEDGER_MAX)
		give_up(ledger, 1);
	ledger->entries[ledger->count++] = *entry;
}

void ledger_acknowledge(struct ledger *ledger, int64_t began_at, int64_t now)
{
	int64_t taken = MAX(now - began_at, 0), delay;

	ledger->promptest = MIN(taken, ledger->promptest + CREEP_US);
	delay = MAX(taken - ledger->promptest, ledger->backlog_until - began_at);
	ledger->acknowledged = began_at;
	ledger->spent = false;
	ledger->backlog_until = 0;
	for (size_t i = 0; i < ledger->count && delay > 0; i++) {
		struct ledger_entry *entry = &ledger->entries[i];

		if (entry->began_at != began_at)
			continue;
		entry->over_at += delay;
		if (delay > MARGIN_US)
			ledger->backlog_until = entry->over_at;
	}
}

void ledger_cancel(struct ledger *ledger, int64_t began_at)
{
	for (size_t i = ledger->count; i--;)
		if (ledger->entries[i].began_at == began_at)
			take(ledger, i);
}

/* Its report would have come before the latest acknowledgement. */
static bool is_overdue(const struct ledger *ledger, const struct ledger_entry *entry)
{
	return entry->over_at + (entry->own ? 0 : MARGIN_US) <= ledger->acknowledged;
}

/* Reports keep their order, so the headers before this one have lost theirs. */
static enum ledger_match settle(struct ledger *ledger, size_t index, struct ledger_entry *entry)
{
	give_up(ledger, index);
	*entry = take(ledger, 0);
	if (entry->began_at == ledger->acknowledged)
		ledger->backlog_until = 0;
	if (!entry->own)
		ledger->lagging = entry->began_at < ledger->acknowledged;
	return LEDGER_MATCHED;
}

enum ledger_match ledger_match_frame(struct ledger *ledger, uint8_t id, struct ledger_entry *entry)
{
	size_t found = ledger->count;

	for (size_t i = 0; i < ledger->count; i++) {
		const struct ledger_entry *next = &ledger->entries[i];

		if (next->id != id)
			continue;
		if (found < i && next->began_at > ledger->acknowledged)
			break;
		found = i;
		if (!is_overdue(ledger, next) || (ledger->lagging && !next->own))
			break;
	}
	return found < ledger->count ? settle(ledger, found, entry) : LEDGER_FOREIGN;
}

/* The first header from index on that began by then and can have had this error, or the count. */
static size_t find_cause(const struct ledger *ledger, const struct ledger_error *error,
			 size_t index, int64_t by)
{
	for (; index < ledger->count && ledger->entries[index].began_at <= by; index++) {
		const struct ledger_entry *entry = &ledger->entries[index];

		if (!entry->own || (!error->needs_slave && !is_overdue(ledger, entry)))
			return index;
	}
	return ledger->count;
}

static enum ledger_match doubt(struct ledger *ledger, size_t first, size_t second,
			       struct ledger_entry *entry)
{
	*entry = ledger->entries[ledger_is_optional(&ledger->entries[first]) ? first : second];
	give_up(ledger, first + 1);
	return LEDGER_DOUBTFUL;
}

enum ledger_match ledger_match_error(struct ledger *ledger, const struct ledger_error *error,
				     struct ledger_entry *entry)
{
	size_t first = find_cause(ledger, error, 0, ledger->acknowledged), second;

	/* The acknowledgement may be lost. But one frame may also have had two errors. */
	if (first == ledger->count && !ledger->spent)
		first = find_cause(ledger, error, 0, error->at);
	if (first == ledger->count)
		return LEDGER_FOREIGN;

	second = find_cause(ledger, error, first + 1, ledger->acknowledged);
	while (second < ledger->count && !ledger->lagging &&
	       is_overdue(ledger, &ledger->entries[first])) {
		first = second;
		second = find_cause(ledger, error, first + 1, ledger->acknowledged);
	}
	if (second < ledger->count && (error->after_loss || ledger->entries[first].own))
		return doubt(ledger, first, second, entry);
	ledger->spent = ledger->entries[first].began_at == ledger->acknowledged;
	return settle(ledger, first, entry);
}

int64_t ledger_expires_at(const struct ledger *ledger)
{
	return ledger->count ? ledger->entries[0].over_at + LEDGER_PATIENCE_US : INT64_MAX;
}

void ledger_expire(struct ledger *ledger, int64_t now)
{
	while (ledger->count && ledger_expires_at(ledger) <= now)
		give_up(ledger, 1);
}

bool ledger_awaits_report(const struct ledger *ledger)
{
	for (size_t i = 0; i < ledger->count; i++)
		if (!ledger->entries[i].own)
			return true;
	return false;
}

int64_t ledger_quiet_at(const struct ledger *ledger)
{
	int64_t at = 0;

	for (size_t i = 0; i < ledger->count; i++) {
		const struct ledger_entry *entry = &ledger->entries[i];

		at = MAX(at, entry->over_at + (entry->own ? 0 : LEDGER_PATIENCE_US));
	}
	return at;
}
