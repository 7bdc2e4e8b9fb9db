/*
 * A recording of the serial line: its bytes in order, each with its direction.
 *
 * It is binary or hex, as common/capture.h reads them. Lines of hex may start with a mark, which
 * holds until the next one: > or TX towards the module, < or RX towards the host. A time may come
 * before the mark, and a remark after a |, so the output of trace and of socat -x can be read.
 */
#pragma once

#include "common/capture.h"

struct recording {
	size_t count;
	uint8_t *bytes;
	uint8_t *directions; /* an enum pcanlin_direction for each byte */
	bool marked;	     /* if not, the directions are still to be filled in */
	size_t hiding_line;  /* as in a capture */
};

/* Fails with a negative errno and "NAME:LINE: what", and then leaves nothing to free. */
int recording_parse(struct recording *recording, const char *data, size_t size, const char *name,
		    enum capture_format format, struct why *why);

void recording_free(struct recording *recording);
