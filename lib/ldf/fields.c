/*
 * Places signals in their frames.
 *
 * Big-endian files come in two numberings, and do not say which they use. An offset names either
 * the first bit that the signal takes, as in any other file, or its most significant bit.
 */
#include "ldf/parser.h"
#include "ldf/value.h"

#define TOP_BIT 7

static struct ldf_field field_of(const struct ldf_use *use, const struct ldf_signal *signal,
				 bool from_top)
{
	const struct ldf_frame *frame = use->owner;

	/* Tools write the diagnostic frames from a template, which need not follow the file. */
	if (frame->kind == LDF_FRAME_DIAGNOSTIC && use->number % 8 != TOP_BIT)
		from_top = false;
	return (struct ldf_field){ signal, use->number, from_top && signal->big_endian };
}

/* How well one numbering suits the file */
struct trial {
	bool fits;		       /* no signal leaves its frame or overlaps another */
	const struct ldf_use *aligned; /* a signal of whole bytes that then lies on byte edges */
};

static struct trial try_numbering(const struct ldf_parser *parser, bool from_top)
{
	struct trial trial = { .fits = true };
	const struct ldf_frame *last = NULL;
	uint64_t taken = 0;

	for (size_t i = 0; i < parser->use_count[USE_FIELD]; i++) {
		const struct ldf_use *use = &parser->uses[USE_FIELD][i];
		const struct ldf_signal *signal = ldf_find_signal(parser->ldf, use->name);
		const struct ldf_frame *frame = use->owner;
		struct ldf_field field;

		if (!signal || frame->kind == LDF_FRAME_DIAGNOSTIC)
			continue;
		if (frame != last)
			taken = 0;
		last = frame;
		field = field_of(use, signal, from_top);
		if (!signal->array && signal->size % 8 == 0 &&
		    field.offset % 8 == (from_top ? TOP_BIT : 0))
			trial.aligned = use;
		if (ldf_field_end(&field) > frame->length || taken & ldf_field_mask(&field))
			trial.fits = false;
		else
			taken |= ldf_field_mask(&field);
	}
	return trial;
}

void ldf_choose_numbering(struct ldf_parser *parser)
{
	struct trial first = try_numbering(parser, false), top = try_numbering(parser, true);

	parser->from_top = top.fits && !first.aligned && (top.aligned || !first.fits);
	if (parser->from_top && first.fits)
		ldf_warn(
			parser, top.aligned->line,
			"%.100s starts at the top of a byte, so the offsets of big-endian signals are taken to name their most significant bit",
			top.aligned->name);
}

void ldf_place_field(struct ldf_parser *parser, const struct ldf_use *use, void *signal)
{
	struct ldf_field field = field_of(use, signal, parser->from_top);
	struct ldf_frame *frame = use->owner;

	if (ldf_field_end(&field) > frame->length) {
		ldf_warn(parser, use->line,
			 "signal %.100s lies outside the %u bits of frame %.100s; it is left out",
			 use->name, 8 * frame->length, frame->name);
		return;
	}
	for (size_t i = 0; i < frame->field_count; i++) {
		if (ldf_field_mask(&field) & ldf_field_mask(&frame->fields[i])) {
			ldf_warn(parser, use->line, "signal %.100s overlaps %.100s; it is left out",
				 use->name, frame->fields[i].signal->name);
			return;
		}
	}
	APPEND(parser, frame->fields, frame->field_count, field);
}
