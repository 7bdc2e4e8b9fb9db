/* What stands in the way of bridging, each with its cure. */
#pragma once

#include "bridge.h"
#include "notes.h"

/* Remembers which warnings are in the log. */
struct warning_log {
	struct event_base *base;
	size_t count;
	struct logged_warning {
		const char *key;
		bool holds;
		struct fault fault;
	} seen[NOTES_MAX];
};

/*
 * Without changes, lists every warning that holds. With them, lists those about the changed keys
 * that hold once the changes are applied, whether or not that has happened yet.
 */
void warnings_find(const struct bridge *bridge, const struct settings *changes,
		   struct notes *warnings);

void warning_log_init(struct warning_log *log, struct event_base *base);
void warning_log_finish(struct warning_log *log);

/* Logs the warnings that did not hold the last time. */
void warning_log_update(struct warning_log *log, const struct notes *warnings);
