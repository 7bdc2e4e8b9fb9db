/* Finds the module among its baud rates, and asks what it is. */
#pragma once

#include "module/runner.h"
#include "pcanlin/heard.h"
#include "pcanlin/picture.h"

#define VERSION_SIZE (4 * PCANLIN_PARAMS_MAX + 1)

struct search {
	struct runner *runner;
	const struct picture *picture;
	const char *device;
	/* All rates were tried in vain. The search goes on, and tells of each new reason. */
	void (*in_vain)(struct search *search, const char *reason);

	uint32_t first_baud; /* the likeliest rate */
	bool was_found;	     /* at that rate */
	unsigned int attempt;
	struct heard heard; /* in the last two rounds through all rates */
	const char *cause;  /* that was last told */
	char hardware[VERSION_SIZE], firmware[VERSION_SIZE];
};

/* Whether the port is at a rate that the module was found at. At any other, all is noise. */
bool search_is_at_known_rate(const struct search *search);

/* Steps. Those that try a rate fail with -EIO if the port cannot be set up. */
int search_find(struct search *search, struct job *job);
int search_read_hardware(struct search *search, struct job *job);
int search_confirm_rate(struct search *search, struct job *job);
