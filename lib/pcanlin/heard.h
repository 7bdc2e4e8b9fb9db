/* What a port has brought while no module answered, and the likely cause of that. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Start with all zeros. The search must ask with CMD_GET_FIRMWARE, which is looked for here. */
struct heard {
	size_t bytes;
	size_t frames; /* that the module has forwarded, which the caller counts */
	uint32_t last; /* the last four bytes */
	bool own_probe;
};

void heard_add(struct heard *heard, const uint8_t *bytes, size_t size);

/* Returns a literal, with what to check. */
const char *heard_cause(const struct heard *heard);
