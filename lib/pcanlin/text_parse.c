/* The one reader of the numbers, times and hex that people type. */
#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "pcanlin/text.h"

#define BYTE_SEPARATORS TEXT_SPACES ",:.-"
#define DIGITS		"0123456789"
#define HEX_DIGITS	DIGITS "abcdefABCDEF"
#define GROUP		3 /* digits after a thousands separator */
#define EXPONENT_MAX	99

/* A number with a fraction, before its unit is known: digits times ten to the power of exponent */
struct decimal {
	uint64_t digits;
	int exponent;
	bool cut;  /* it had more digits than fit */
	char mark; /* '.', ',' or 0 */
	bool scientific;
	const char *unit;
};

/* Lists end with a row of zeros. */
struct unit {
	const char *name;
	int exponent;
};

int text_hex_digit(char c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	if (c >= 'a' && c <= 'f')
		return c - 'a' + 10;
	if (c >= 'A' && c <= 'F')
		return c - 'A' + 10;
	return -EINVAL;
}

static bool has_hex_prefix(const char *text)
{
	return text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

static int digits_to_number(const char *text, size_t length, int base, uint64_t *value)
{
	bool overflow = false;

	*value = 0;
	for (size_t i = 0; i < length; i++) {
		int digit = text_hex_digit(text[i]);

		if (digit < 0 || digit >= base)
			return -EINVAL;
		overflow |= __builtin_mul_overflow(*value, base, value);
		overflow |= __builtin_add_overflow(*value, digit, value);
	}
	if (!length)
		return -EINVAL;
	return overflow ? -ERANGE : 0;
}

static int span_to_number(const char *text, size_t length, uint64_t max, uint64_t *value)
{
	uint64_t number;
	int error;

	if (length >= 2 && has_hex_prefix(text))
		error = digits_to_number(text + 2, length - 2, 16, &number);
	else if (length && tolower((uint8_t)text[length - 1]) == 'h')
		error = digits_to_number(text, length - 1, 16, &number);
	else
		error = digits_to_number(text, length, 10, &number);
	if (error)
		return error;
	if (number > max)
		return -ERANGE;
	*value = number;
	return 0;
}

int text_to_number(const char *text, uint64_t max, uint64_t *value)
{
	return span_to_number(text, strlen(text), max, value);
}

int text_to_size(const char *text, uint64_t max, uint64_t *value)
{
	size_t length = strcspn(text, "kK");
	int error;

	if (!text[length])
		return text_to_number(text, max, value);
	if (text[length + 1] && strcasecmp(text + length, "KiB") != 0)
		return -EINVAL;
	error = span_to_number(text, length, max / 1024, value);
	if (!error)
		*value *= 1024;
	return error;
}

static const char *take_digits(const char *text, struct decimal *number, bool fraction)
{
	for (; isdigit((uint8_t)*text); text++) {
		if (number->digits < UINT64_MAX / 10) {
			number->digits = number->digits * 10 + (uint64_t)(*text - '0');
			number->exponent -= fraction;
		} else {
			number->exponent += !fraction;
			number->cut |= *text != '0';
		}
	}
	return text;
}

/* Scripts print small numbers as 1e-05. */
static const char *take_exponent(const char *text, struct decimal *number)
{
	const char *digits;
	uint64_t value;
	size_t length;

	if (tolower((uint8_t)*text) != 'e')
		return text;
	digits = text + 1 + (text[1] == '-' || text[1] == '+');
	length = strspn(digits, DIGITS);
	if (span_to_number(digits, length, EXPONENT_MAX, &value))
		return text;
	number->exponent += text[1] == '-' ? -(int)value : (int)value;
	number->scientific = true;
	return digits + length;
}

/* Whether the mark at text[whole] could as well stand between thousands, as in 1,000. */
static bool may_group_thousands(const char *text, size_t whole)
{
	return whole && whole <= GROUP && *text != '0' && strspn(text + whole + 1, DIGITS) == GROUP;
}

static int read_decimal(const char *text, struct decimal *number)
{
	const char *at;

	*number = (struct decimal){ 0 };
	if (has_hex_prefix(text)) {
		size_t length = strspn(text + 2, HEX_DIGITS);

		number->unit = text + 2 + length;
		return digits_to_number(text + 2, length, 16, &number->digits);
	}
	at = take_digits(text, number, false);
	if (*at == ',' && (at == text || may_group_thousands(text, (size_t)(at - text))))
		return -EINVAL;
	if (*at == '.' || (*at == ',' && isdigit((uint8_t)at[1]))) {
		number->mark = *at;
		at = take_digits(at + 1, number, true);
	}
	if (at == text + !!number->mark)
		return -EINVAL;
	at = take_exponent(at, number);
	number->unit = at + strspn(at, TEXT_SPACES);
	/* Without a unit, "1,5" may be a list. */
	return number->mark == ',' && !*number->unit ? -EINVAL : 0;
}

/* Multiplies by a power of ten. What is left of a fraction is refused if exact, or else rounded. */
static int scale(struct decimal number, int exponent, bool exact, uint64_t max, uint64_t *value)
{
	bool up = false;

	for (exponent += number.exponent; exponent > 0; exponent--)
		if (__builtin_mul_overflow(number.digits, 10, &number.digits))
			return -ERANGE;
	for (; exponent < 0; exponent++, number.digits /= 10) {
		number.cut |= number.digits % 10 != 0;
		up = number.digits % 10 >= 5;
	}
	if (number.digits + up > max)
		return -ERANGE;
	if (exact && number.cut)
		return -EINVAL;
	*value = number.digits + up;
	return 0;
}

static const struct unit *find_unit(const struct unit *unit, const char *name)
{
	while (unit->name && strcasecmp(unit->name, name) != 0)
		unit++;
	return unit->name ? unit : NULL;
}

int text_to_rate(const char *text, uint64_t max, uint64_t *value)
{
	static const struct unit units[] = {
		{ "", 0 },     { "bit/s", 0 }, { "bit", 0 }, { "bps", 0 },
		{ "baud", 0 }, { "bd", 0 },    { 0 },
	};
	int prefix, error = text_to_number(text, max, value);
	struct decimal number;

	if (error != -EINVAL || has_hex_prefix(text))
		return error;
	if (read_decimal(text, &number) || number.scientific)
		return -EINVAL;
	prefix = tolower((uint8_t)*number.unit);
	prefix = prefix == 'k' ? 3 : prefix == 'm' ? 6 : 0;
	/* Without k or M, "125.000" could as well be 125000. */
	if (!find_unit(units, number.unit + !!prefix) || (number.mark && !prefix))
		return -EINVAL;
	return scale(number, prefix, true, max, value);
}

/* Gives the number as seconds. */
static int read_time(const char *text, enum time_unit bare, struct decimal *number)
{
	const struct unit units[] = {
		{ "", bare },	     { "s", TIME_S },	{ "sec", TIME_S },	  { "ms", TIME_MS },
		{ "msec", TIME_MS }, { "us", TIME_US }, { "\xC2\xB5s", TIME_US }, { 0 },
	};
	const struct unit *unit;
	int error = read_decimal(text, number);

	if (error)
		return error;
	unit = find_unit(units, number->unit);
	if (!unit)
		return -EINVAL;
	number->exponent += unit->exponent;
	return 0;
}

int text_to_time(const char *text, enum time_unit bare, enum time_unit kept, uint64_t max,
		 uint64_t *value)
{
	struct decimal number;
	int error = read_time(text, bare, &number);

	return error ? error : scale(number, -kept, kept >= TIME_MS, max, value);
}

int text_to_millionths(const char *text, uint64_t max, uint64_t *value)
{
	static const struct unit units[] = { { "", 6 }, { "%", 4 }, { 0 } };
	const struct unit *unit;
	struct decimal number;
	int error = read_decimal(text, &number);

	if (error)
		return error;
	unit = find_unit(units, number.unit);
	return unit ? scale(number, unit->exponent, false, max, value) : -EINVAL;
}

int text_check_padding(const char *text, size_t length, struct why *why)
{
	size_t zeros = 0, digits = 0;

	while (zeros < length && text[zeros] == '0')
		zeros++;
	while (digits < length && isdigit((uint8_t)text[digits]))
		digits++;
	if (!zeros || length - zeros < 2 || digits < length)
		return 0;
	return why_set(
		why, -EINVAL,
		"%.*s looks like hex but counts as decimal: write 0x%.*s for hex, or %.*s for decimal",
		(int)length, text, (int)length, text, (int)(length - zeros), text + zeros);
}

void text_hint_number(const char *text, struct why *why)
{
	const char *digits = text + (*text == '$' || *text == '#');
	size_t whole = strspn(text, DIGITS);
	size_t size = sizeof(why->text);

	if (*digits && !digits[strspn(digits, HEX_DIGITS)] && text[whole] &&
	    (digits != text || whole || strlen(text) <= 2 || isupper((uint8_t)text[1])))
		text_append(why->text, size, " (for hex, write 0x%.32s)", digits);
	else if (whole && text[whole] && strchr(",.'_ ", text[whole]) &&
		 may_group_thousands(text, whole))
		text_append(why->text, size, " (write it without a thousands separator)");
	else if (whole && text[whole] == ',' && isdigit((uint8_t)text[whole + 1]))
		text_append(why->text, size, " (a comma is no decimal point here)");
}

int text_to_bool(const char *text, bool *value)
{
	static const char *const words[] = { "off", "on", "no", "yes", "false", "true", "0", "1" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (!strcasecmp(text, words[i])) {
			*value = i % 2;
			return 0;
		}
	}
	return -EINVAL;
}

int text_to_bytes(const char *text, uint8_t *bytes, size_t max)
{
	size_t count = 0;

	while (*(text += strspn(text, BYTE_SEPARATORS))) {
		size_t length, step, suffix;

		if (has_hex_prefix(text))
			text += 2;
		length = strcspn(text, BYTE_SEPARATORS);
		suffix = length > 1 && tolower((uint8_t)text[length - 1]) == 'h';
		length -= suffix;
		step = length == 1 ? 1 : 2;
		if (!length || length % step)
			return -EINVAL;
		for (; length; length -= step, text += step) {
			uint64_t byte;

			if (digits_to_number(text, step, 16, &byte))
				return -EINVAL;
			if (count == max)
				return -E2BIG;
			bytes[count++] = (uint8_t)byte;
		}
		text += suffix;
	}
	return (int)count;
}
