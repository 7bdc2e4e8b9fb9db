/* Reads the sections that define signals, their encodings and which signal has which. */
#include <math.h>

#include "ldf/parser.h"
#include "ldf/value.h"

#define MAX_SIGNAL_SIZE (8 * LDF_MAX_LENGTH)

static void read_initial_array(struct ldf_parser *parser, struct ldf_signal *signal)
{
	unsigned int count = 0;
	bool fits = true;

	while (parser->token.kind == TOKEN_WORD) {
		struct ldf_number byte = ldf_read_code(parser, "a byte");

		fits &= ldf_number_within(&byte, UINT8_MAX);
		if (count < LDF_MAX_LENGTH)
			signal->initial |= (byte.magnitude & UINT8_MAX) << 8 * count;
		count++;
		if (!ldf_accept(parser, ','))
			break;
	}
	ldf_expect(parser, '}');
	signal->array = signal->size % 8 == 0;
	if (signal->size && (!fits || 8 * count != signal->size))
		ldf_warn(
			parser, signal->line,
			"the initial bytes of %.100s do not match its %u bits; they are cut or padded with 0",
			signal->name, signal->size);
}

static void read_initial_scalar(struct ldf_parser *parser, struct ldf_signal *signal)
{
	struct ldf_number number = ldf_read_code(parser, "an initial value");
	uint64_t max = ldf_signal_max(signal);
	bool negative = number.value < 0;

	signal->initial = negative ? -number.magnitude : number.magnitude;
	if (signal->size && (!number.whole || number.magnitude > (negative ? max / 2 + 1 : max)))
		ldf_warn(parser, signal->line,
			 "the initial value of %.100s does not fit its %u bits; 0x%llX is used",
			 signal->name, signal->size, (unsigned long long)(signal->initial & max));
}

void ldf_read_signal(struct ldf_parser *parser, void *owner UNUSED)
{
	struct ldf_signal *signal = ldf_alloc(parser, sizeof(*signal));
	struct ldf_number size;

	if (!signal)
		return;
	signal->line = parser->token.line;
	signal->name = ldf_read_name(parser, "a signal's name");
	ldf_expect(parser, ':');
	size = ldf_read_number(parser, "a size in bits");
	if (ldf_number_within(&size, MAX_SIGNAL_SIZE))
		signal->size = size.magnitude;
	ldf_expect(parser, ',');
	if (ldf_accept(parser, '{'))
		read_initial_array(parser, signal);
	else
		read_initial_scalar(parser, signal);
	signal->initial &= ldf_signal_max(signal);
	if (ldf_accept(parser, ',') && parser->token.kind == TOKEN_WORD) {
		if (parser->comma_count && ldf_sees_number(parser))
			ldf_warn(
				parser, parser->line,
				"the initial value of %.100s has a decimal comma, but is a raw value; %llu is used",
				signal->name, (unsigned long long)signal->initial);
		ldf_read_use(parser, USE_SIGNAL_PUBLISHER, signal);
	}
	if (ldf_accept(parser, ','))
		ldf_read_uses(parser, USE_SUBSCRIBER, signal);
	else
		ldf_expect(parser, ';');

	if (!signal->size)
		ldf_warn(parser, signal->line,
			 "signal %.100s must have 1 to 64 bits, not %g; it is left out",
			 signal->name, size.value);
	else if (ldf_define(parser, SPACE_SIGNAL, signal, signal->line))
		APPEND(parser, parser->ldf->signals, parser->ldf->signal_count, signal);
}

/* Whether the text that may end a value comes next. */
static bool has_text(struct ldf_parser *parser)
{
	return ldf_accept(parser, ',') && parser->token.kind != ';';
}

static struct ldf_number read_argument(struct ldf_parser *parser, const char *what)
{
	ldf_expect(parser, ',');
	return ldf_read_number(parser, what);
}

static void read_label(struct ldf_parser *parser, struct ldf_encoding *encoding)
{
	unsigned int line = parser->line;
	struct ldf_number raw = read_argument(parser, "a raw value");
	struct ldf_label label = { .raw = raw.magnitude };

	label.text = has_text(parser) ? ldf_read_text(parser, "a text") : "";
	if (!ldf_number_within(&raw, UINT64_MAX))
		ldf_warn(parser, line, "%g is no raw value; the label is left out", raw.value);
	else if (*label.text)
		APPEND(parser, encoding->labels, encoding->label_count, label);
}

static void read_range(struct ldf_parser *parser, struct ldf_encoding *encoding)
{
	unsigned int line = parser->line;
	struct ldf_range range = { .unit = "" };
	bool shifted = false;

	range.min = ceil(read_argument(parser, "a minimum").value);
	range.max = floor(read_argument(parser, "a maximum").value);
	range.scale = read_argument(parser, "a scale").value;
	range.offset = read_argument(parser, "an offset").value;
	if (has_text(parser)) {
		shifted = ldf_sees_number(parser);
		range.unit = ldf_read_text(parser, "a text");
	}
	/* Without an offset, "0,5" leaves the count of numbers right, and a scale of 0. */
	if (shifted || (parser->comma_count == 1 && !range.scale && range.min < range.max))
		ldf_warn_of_comma(parser, "this is read as scale %g, offset %g and unit \"%.40s\"",
				  range.scale, range.offset, range.unit);
	if (range.min > range.max)
		ldf_warn(parser, line, "the minimum is above the maximum; the range is left out");
	else if (!isfinite(fabs(range.scale) * 0x1p64 + fabs(range.offset)))
		ldf_warn(parser, line, "the scale is too large; the range is left out");
	else
		APPEND(parser, encoding->ranges, encoding->range_count, range);
}

static bool starts_value(const struct ldf_token *token)
{
	return ldf_token_is(token, "logical_value") || ldf_token_is(token, "physical_value");
}

static void read_value(struct ldf_parser *parser, void *owner)
{
	struct ldf_encoding *encoding = owner;

	if (ldf_accept_keyword(parser, "logical_value")) {
		read_label(parser, encoding);
	} else if (ldf_accept_keyword(parser, "physical_value")) {
		read_range(parser, encoding);
	} else if (ldf_accept_keyword(parser, "bcd_value")) {
		encoding->bcd = true;
	} else if (ldf_accept_keyword(parser, "ascii_value")) {
		encoding->ascii = true;
	} else {
		const char *name = ldf_read_name(parser, "a kind of value");

		ldf_warn(parser, parser->line, "%.100s is no kind of value; it is left out", name);
		ldf_skip_item(parser, starts_value);
		return;
	}
	ldf_end_fractions(parser);
}

void ldf_read_encoding(struct ldf_parser *parser, void *owner UNUSED)
{
	struct ldf_encoding *encoding = ldf_alloc(parser, sizeof(*encoding));

	if (!encoding)
		return;
	encoding->line = parser->token.line;
	encoding->name = ldf_read_name(parser, "an encoding's name");
	ldf_read_block(parser, read_value, encoding);
	ldf_define(parser, SPACE_ENCODING, encoding, encoding->line);
}

void ldf_read_representation(struct ldf_parser *parser, void *owner UNUSED)
{
	struct ldf_representation *representation = ldf_alloc(parser, sizeof(*representation));

	ldf_read_use(parser, USE_ENCODING, representation);
	ldf_expect(parser, ':');
	ldf_read_uses(parser, USE_REPRESENTED, representation);
}
