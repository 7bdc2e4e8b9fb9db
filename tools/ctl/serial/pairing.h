/* Finds the request that a reply in a recording answers. */
#pragma once

#include "pcanlin/pcanlin.h"

#define PAIRING_MAX 256 /* requests that wait; past that the oldest is forgotten */

struct pending {
	size_t offset;
	struct pcanlin_frame frame;
	bool passed; /* a reply has come since */
};

/* Start with { 0 }. */
struct pairing {
	size_t count;
	struct pending requests[PAIRING_MAX];
};

void pairing_add(struct pairing *pairing, const struct pcanlin_frame *request, size_t offset);

/* Returns false if no request fits. */
bool pairing_take(struct pairing *pairing, const struct pcanlin_frame *reply,
		  struct pending *request);
