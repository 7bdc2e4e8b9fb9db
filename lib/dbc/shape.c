#include "dbc/shape.h"

#include <errno.h>
#include <string.h>

#include "ldf/range.h"
#include "ldf/value.h"
#include "pcanlin/util.h"

/* Where in the frame a bit of the raw value goes */
static unsigned int place_of(const struct ldf_field *field, unsigned int bit)
{
	uint8_t data[LDF_MAX_LENGTH] = { 0 };

	ldf_field_write(field, data, BIT(bit));
	return __builtin_ctzll(get_le(data, sizeof(data)));
}

static bool is_little_endian(const struct ldf_field *field)
{
	for (unsigned int bit = 1; bit < field->signal->size; bit++)
		if (place_of(field, bit) != place_of(field, bit - 1) + 1)
			return false;
	return true;
}

/* A DBC's big-endian signal runs down each byte, and goes on at the top of the next. */
static bool is_big_endian(const struct ldf_field *field)
{
	for (unsigned int bit = 1; bit < field->signal->size; bit++) {
		unsigned int upper = place_of(field, bit);

		if (place_of(field, bit - 1) != (upper % 8 ? upper - 1 : upper + 15))
			return false;
	}
	return true;
}

/* The part of the range that the signal's bits can reach. It is empty if min > max. */
static struct ldf_range reachable(const struct ldf_range *range, const struct ldf_signal *signal)
{
	bool is_signed = ldf_range_is_signed(range, signal);
	double count = ldexp(1, (int)signal->size);
	struct ldf_range part = *range;

	part.min = fmax(range->min, is_signed ? -count / 2 : 0);
	part.max = fmin(range->max, (is_signed ? count / 2 : count) - 1);
	return part;
}

/* Readers take a scale of 0 for 1, so such a range is never chosen. */
static const struct ldf_range *widest_range(const struct ldf_signal *signal)
{
	const struct ldf_range *widest = NULL;
	double width = -1;

	for (size_t i = 0; signal->encoding && i < signal->encoding->range_count; i++) {
		struct ldf_range part = reachable(&signal->encoding->ranges[i], signal);

		if (part.scale != 0 && part.max >= part.min && part.max - part.min > width) {
			widest = &signal->encoding->ranges[i];
			width = part.max - part.min;
		}
	}
	return widest;
}

static void take_scaling(struct dbc_shape *shape, const struct ldf_signal *signal)
{
	const struct ldf_range plain = { .max = INFINITY, .scale = 1, .unit = "" };
	const struct ldf_range *chosen = widest_range(signal);
	struct ldf_range whole;

	if (!chosen)
		chosen = &plain;
	whole = reachable(chosen, signal);
	shape->is_signed = ldf_range_is_signed(chosen, signal);
	for (size_t i = 0; signal->encoding && i < signal->encoding->range_count; i++) {
		const struct ldf_range *range = &signal->encoding->ranges[i];
		struct ldf_range part = reachable(range, signal);

		if (part.min > part.max)
			continue;
		if (part.scale != whole.scale || part.offset != whole.offset ||
		    strcmp(part.unit, whole.unit) != 0 || (part.min < 0 && !shape->is_signed) ||
		    (shape->is_signed && part.max >= ldexp(0.5, (int)signal->size))) {
			shape->loses_ranges = true;
		} else {
			whole.min = fmin(whole.min, part.min);
			whole.max = fmax(whole.max, part.max);
		}
	}
	shape->scale = whole.scale;
	shape->offset = whole.offset;
	shape->unit = whole.unit;
	shape->min = ldf_range_value(&whole, whole.scale > 0 ? whole.min : whole.max);
	shape->max = ldf_range_value(&whole, whole.scale > 0 ? whole.max : whole.min);
}

int dbc_shape_of(const struct ldf_field *field, struct dbc_shape *shape)
{
	*shape = (struct dbc_shape){ .big_endian = !is_little_endian(field) };
	if (shape->big_endian && !is_big_endian(field))
		return -EINVAL;
	shape->start = place_of(field, shape->big_endian ? field->signal->size - 1 : 0);
	take_scaling(shape, field->signal);
	return 0;
}
