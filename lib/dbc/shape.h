/* A signal's place and scaling in a DBC's terms. Internal to the library. */
#pragma once

#include "ldf/ldf.h"

struct dbc_shape {
	unsigned int start; /* the least significant bit, or the most significant if big-endian */
	bool big_endian, is_signed;
	double scale, offset;
	double min, max; /* physical */
	const char *unit;
	bool loses_ranges; /* the encoding has other scalings than this one */
};

/* Fails with -EINVAL if the signal's bits lie in an order that a DBC cannot state. */
int dbc_shape_of(const struct ldf_field *field, struct dbc_shape *shape);
