/* The arithmetic of a physical range, shared by all who convert a raw value. */
#pragma once

#include <math.h>

#include "ldf/ldf.h"

/*
 * LIN has no signed signals, but files describe them with a minimum below 0. With a negative
 * offset, or a maximum that needs the sign bit, the author has written physical limits instead.
 */
static inline bool ldf_range_is_signed(const struct ldf_range *range,
				       const struct ldf_signal *signal)
{
	return range->min < 0 && range->offset >= 0 &&
	       range->max < (double)(UINT64_C(1) << (signal->size - 1));
}

static inline double ldf_range_value(const struct ldf_range *range, double steps)
{
	double value = steps * range->scale + range->offset;

	/* 3 * 0.1 - 0.3 is meant to be 0, not 5.6e-17. */
	return fabs(value) <= fabs(range->offset) * 1e-14 ? 0 : value;
}
