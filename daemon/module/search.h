/* Finds the module among its baud rates, and asks what it is. */
#pragma once

#include "module/runner.h"

#define VERSION_SIZE (4 * PCANLIN_PARAMS_MAX + 1)

/* What came from the port in the last two rounds through all rates */
struct heard {
	size_t bytes, frames;
	uint32_t last; /* the last four bytes */
	bool own_probe;
};

struct search {
	struct runner *runner;
	const char *device;
	/* All rates were tried in vain. The search goes on, and tells of each new reason. */
	void (*in_vain)(struct search *search, const char *reason);

	uint32_t first_baud; /* the likeliest rate */
	bool was_found;	     /* at that rate */
	unsigned int attempt;
	struct heard heard;
	const char *cause; /* that was last told */
	char hardware[VERSION_SIZE], firmware[VERSION_SIZE];
};

/* Whether the port is at a rate that the module was found at. At any other, all is noise. */
bool search_is_at_known_rate(const struct search *search);

/* Take in what arrives during the search: all bytes, and each forwarded frame among them. */
void search_hear(struct search *search, const uint8_t *bytes, size_t size);
void search_hear_frame(struct search *search);

/* Steps. The first fails with -EIO if the port cannot be set up. */
int search_find(struct search *search, struct job *job);
int search_read_hardware(struct search *search, struct job *job);
