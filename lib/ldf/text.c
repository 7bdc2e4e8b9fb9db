#include "ldf/text.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_NUMBER_LENGTH 127

size_t ldf_text_number(const char *text, size_t length, struct ldf_number *number)
{
	char copy[MAX_NUMBER_LENGTH + 1];
	const char *digits = copy;
	char *end, *whole_end;

	length = MIN(length, MAX_NUMBER_LENGTH);
	memcpy(copy, text, length);
	copy[length] = '\0';
	if (*digits == '-' || *digits == '+')
		digits++;
	if (!isdigit((unsigned char)*digits) && *digits != '.')
		return 0;
	number->value = strtod(copy, &end);
	if (!isfinite(number->value) || end == copy + MAX_NUMBER_LENGTH)
		return 0;

	errno = 0;
	number->magnitude =
		strtoull(digits, &whole_end, tolower((unsigned char)digits[1]) == 'x' ? 16 : 10);
	number->whole = !errno;
	if (whole_end != end) {
		double magnitude = fabs(number->value);

		number->whole = magnitude == floor(magnitude) && magnitude < 0x1p64;
		number->magnitude = number->whole ? (uint64_t)magnitude : 0;
	}
	return end - copy;
}

bool ldf_number_within(const struct ldf_number *number, uint64_t max)
{
	return number->whole && number->value >= 0 && number->magnitude <= max;
}

/* Returns the length of the first character, which is 1 for a byte that is not UTF-8. */
static size_t decode(const uint8_t *text, size_t length, uint32_t *code)
{
	static const uint32_t lowest[] = { [2] = 0x80, [3] = 0x800, [4] = 0x10000 };
	size_t count = text[0] >= 0xF0 ? 4 : text[0] >= 0xE0 ? 3 : 2;
	uint32_t value = text[0] & (0xFF >> count);

	*code = text[0];
	if (text[0] < 0xC0 || count > length)
		return 1;
	for (size_t i = 1; i < count; i++) {
		if ((text[i] & 0xC0) != 0x80)
			return 1;
		value = value << 6 | (text[i] & 0x3F);
	}
	if (value < lowest[count] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF))
		return 1;
	*code = value;
	return count;
}

void ldf_text_clean(char *out, size_t size, const char *text, size_t length)
{
	size_t used = 0;

	for (size_t at = 0, step; at < length; at += step) {
		uint8_t bytes[4];
		uint32_t code;
		size_t count;

		count = step = decode((const uint8_t *)text + at, length - at, &code);
		memcpy(bytes, text + at, step);
		if (code == '\r' && at + 1 < length && text[at + 1] == '\n')
			continue;
		if (code < ' ' || (code >= 0x7F && code <= 0xA0)) {
			bytes[0] = ' ';
			count = 1;
		} else if (step == 1 && code > 0x7F) {
			bytes[0] = 0xC0 | code >> 6;
			bytes[1] = 0x80 | (code & 0x3F);
			count = 2;
		}
		if (used + count >= size)
			break;
		memcpy(out + used, bytes, count);
		used += count;
	}
	out[used] = '\0';
}

void ldf_message_vadd(struct ldf_message *message, const char *format, va_list arguments)
{
	char text[2 * sizeof(message->text)]; /* so that the cut falls between characters */
	size_t used = strlen(message->text);

	vsnprintf(text, sizeof(text), format, arguments);
	ldf_text_clean(message->text + used, sizeof(message->text) - used, text, strlen(text));
}

void ldf_message_add(struct ldf_message *message, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	ldf_message_vadd(message, format, arguments);
	va_end(arguments);
}
