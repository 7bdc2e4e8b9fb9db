#include "pcanlin/text.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define SPACES		" \t\r\n\v\f"
#define BYTE_SEPARATORS SPACES ",:.-"
#define DIGITS		"0123456789"

int why_set(struct why *why, int error, const char *format, ...)
{
	char text[sizeof(why->text)]; /* so that the old message can be part of the new one */
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	memcpy(why->text, text, strlen(text) + 1);
	return error;
}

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

int text_to_number(const char *text, uint64_t max, uint64_t *value)
{
	size_t prefix = has_hex_prefix(text) ? 2 : 0;
	uint64_t number;
	int error =
		digits_to_number(text + prefix, strlen(text + prefix), prefix ? 16 : 10, &number);

	if (error)
		return error;
	if (number > max)
		return -ERANGE;
	*value = number;
	return 0;
}

/* What the unit after a rate multiplies it by, or 0 if it is no unit. */
static uint64_t rate_unit(const char *text)
{
	static const char *const units[] = { "", "bit/s", "bit", "bps", "baud", "bd" };
	uint64_t factor = 1;

	text += strspn(text, SPACES);
	if (*text == 'k' || *text == 'K')
		factor = 1000;
	else if (*text == 'm' || *text == 'M')
		factor = 1000000;
	if (factor > 1)
		text++;
	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		if (!strcasecmp(text, units[i]))
			return factor;
	return 0;
}

int text_to_rate(const char *text, uint64_t max, uint64_t *value)
{
	size_t whole = strspn(text, DIGITS);
	const char *fraction = text + whole + (text[whole] == '.');
	size_t places = strspn(fraction, DIGITS);
	uint64_t factor = rate_unit(fraction + places);
	uint64_t number;
	int error;

	if (has_hex_prefix(text))
		return text_to_number(text, max, value);
	/* Without k or M, "125.000" could as well be 125000. */
	if (!factor || (factor == 1 && text[whole] == '.'))
		return -EINVAL;
	error = digits_to_number(text, whole, 10, &number);
	if (error)
		return error;
	if (number > UINT32_MAX)
		return -ERANGE;
	number *= factor;
	for (size_t i = 0; i < places; i++) {
		factor /= 10;
		if (!factor && fraction[i] != '0')
			return -EINVAL;
		number += factor * (uint64_t)(fraction[i] - '0');
	}
	if (number > max)
		return -ERANGE;
	*value = number;
	return 0;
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
		size_t length, step;

		if (has_hex_prefix(text))
			text += 2;
		length = strcspn(text, BYTE_SEPARATORS);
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
	}
	return (int)count;
}

char *text_from_bytes(char *out, size_t size, const uint8_t *bytes, size_t count,
		      const char *separator)
{
	static const char digits[] = "0123456789ABCDEF";
	char *at = out, *end = out + size - 1;

	/* By hand, since every frame of a monitor comes through here. */
	for (size_t i = 0; i < count; i++) {
		for (const char *c = separator; i && *c && at < end; c++)
			*at++ = *c;
		if (at < end)
			*at++ = digits[bytes[i] >> 4];
		if (at < end)
			*at++ = digits[bytes[i] & 0x0F];
	}
	*at = '\0';
	return out;
}

void text_append(char *out, size_t size, const char *format, ...)
{
	size_t used = strlen(out);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(out + used, size - used, format, arguments);
	va_end(arguments);
}

char *text_trim(char *text)
{
	size_t length;

	text += strspn(text, SPACES);
	length = strlen(text);
	while (length && strchr(SPACES, text[length - 1]))
		length--;
	text[length] = '\0';
	return text;
}

char *text_next_word(char **rest)
{
	char *word = *rest + strspn(*rest, SPACES);
	char *end = word + strcspn(word, SPACES);

	*rest = end + strspn(end, SPACES);
	*end = '\0';
	return word;
}

size_t text_utf8_length(const char *text, size_t length)
{
	static const uint32_t smallest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const uint8_t *bytes = (const uint8_t *)text;
	uint32_t point;
	size_t size;

	if (!length || bytes[0] < 0x80)
		return length ? 1 : 0;
	if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
		return 0;
	size = 2U + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
	if (size > length)
		return 0;
	point = bytes[0] & (0x7FU >> size);
	for (size_t i = 1; i < size; i++) {
		if ((bytes[i] & 0xC0) != 0x80)
			return 0;
		point = point << 6 | (bytes[i] & 0x3F);
	}
	if (point < smallest[size] || point > 0x10FFFF || (point >= 0xD800 && point <= 0xDFFF))
		return 0;
	return size;
}

/* The C0 and C1 controls, and the two separators that some readers take for a line's end. */
static bool is_control(const uint8_t *c, size_t size)
{
	if (size == 1)
		return c[0] < 0x20 || c[0] == 0x7F;
	if (size == 2)
		return c[0] == 0xC2 && c[1] < 0xA0;
	return c[0] == 0xE2 && c[1] == 0x80 && (c[2] == 0xA8 || c[2] == 0xA9);
}

char *text_escape(char *out, size_t size, const char *text, size_t length)
{
	size_t used = 0;

	for (size_t i = 0; i < length;) {
		size_t step = text_utf8_length(text + i, length - i);
		bool plain = step && !is_control((const uint8_t *)text + i, step);
		size_t needed = plain ? step : strlen("\\xNN");

		if (used + needed >= size)
			break;
		if (plain)
			memcpy(out + used, text + i, step);
		else
			snprintf(out + used, size - used, "\\x%02X", (uint8_t)text[i]);
		used += needed;
		i += plain ? step : 1;
	}
	out[used] = '\0';
	return out;
}

unsigned int text_distance(const char *a, const char *b)
{
	unsigned int row[64];
	size_t a_length = strnlen(a, ARRAY_SIZE(row) - 1);
	size_t b_length = strnlen(b, ARRAY_SIZE(row) - 1);

	for (unsigned int j = 0; j < ARRAY_SIZE(row); j++)
		row[j] = j;
	for (size_t i = 0; i < a_length; i++) {
		unsigned int diagonal = row[0]++;

		for (size_t j = 0; j < b_length; j++) {
			unsigned int swap =
				diagonal + (tolower((uint8_t)a[i]) != tolower((uint8_t)b[j]));

			diagonal = row[j + 1];
			row[j + 1] = MIN(swap, MIN(row[j], row[j + 1]) + 1);
		}
	}
	return row[b_length];
}
