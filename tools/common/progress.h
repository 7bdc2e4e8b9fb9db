/* A line on stderr that shows how far a long job is. It appears only on a terminal. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Start with { 0 }. */
struct progress {
	bool shown;
	int64_t shown_at;
};

/* Draws "label [####    ]  50% 8/16", at most ten times a second. */
void progress_show(struct progress *progress, const char *label, size_t done, size_t total);

/* Wipes the line. Call it before printing anything else. */
void progress_clear(struct progress *progress);
