#include "sim/control/arguments.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MILLION		 1e6
#define MILLISECONDS_MAX 3600000

static int parse_millionths(const struct argument *argument, const char *text, int max,
			    const char *unit, struct why *why)
{
	char *end;
	double value = strtod(text, &end);
	bool is_number = end != text && !*end;

	if (!is_number || !(value >= 0 && value <= max))
		return why_set(why, is_number ? -ERANGE : -EINVAL, "%s must be 0 to %d%s",
			       argument->name, max, unit);
	*argument->value = (uint64_t)(value * MILLION * 2 + 1) / 2;
	return 0;
}

static int parse_number(const struct argument *argument, const char *text, struct why *why)
{
	uint64_t value = 0;
	int error = text_to_rate(text, argument->max, &value);

	if (error || value < argument->min)
		return why_set(why, error ? error : -ERANGE,
			       "%s must be %" PRIu64 " to %" PRIu64 ", in decimal or with 0x",
			       argument->name, argument->min, argument->max);
	*argument->value = value;
	return 0;
}

static int parse_word(const struct argument *argument, const char *text, struct why *why)
{
	why_set(why, -EINVAL, "%s must be one of:", argument->name);
	for (size_t i = 0; argument->words[i]; i++) {
		if (!strcasecmp(text, argument->words[i])) {
			*argument->value = i;
			return 0;
		}
		text_append(why->text, sizeof(why->text), " %s", argument->words[i]);
	}
	return -EINVAL;
}

static int parse(const struct argument *argument, const char *text, struct why *why)
{
	bool on;

	switch (argument->type) {
	case ARGUMENT_NUMBER:
		return parse_number(argument, text, why);
	case ARGUMENT_TIME:
		return parse_millionths(argument, text, MILLISECONDS_MAX, " (milliseconds)", why);
	case ARGUMENT_FRACTION:
		return parse_millionths(argument, text, 1, ", like 0.05", why);
	case ARGUMENT_WORD:
		return parse_word(argument, text, why);
	case ARGUMENT_BOOL:
		break;
	}
	if (text_to_bool(text, &on))
		return why_set(why, -EINVAL, "%s must be on or off", argument->name);
	*argument->value = on;
	return 0;
}

int argument_take(char **rest, struct argument argument, struct why *why)
{
	return parse(&argument, text_next_word(rest), why);
}

bool argument_take_word(char **rest, const char *word)
{
	size_t length = strcspn(*rest, " \t");

	if (length != strlen(word) || strncasecmp(*rest, word, length) != 0)
		return false;
	text_next_word(rest);
	return true;
}

int arguments_take_named(char *rest, const struct argument *arguments, size_t count,
			 struct why *why)
{
	int error = 0;

	while (*rest && !error) {
		char *value = text_next_word(&rest);
		const char *name = strsep(&value, "=");
		size_t i = 0;

		while (i < count && strcasecmp(name, arguments[i].name) != 0)
			i++;
		if (i == count)
			return why_set(why, -EINVAL, "'%.40s' is not expected here", name);
		error = parse(&arguments[i], value ? value : "", why);
	}
	return error;
}

const char *argument_format(const struct argument *argument, char *out, size_t size)
{
	uint64_t value = *argument->value;

	if (argument->type == ARGUMENT_NUMBER)
		snprintf(out, size, "%" PRIu64, value);
	else if (argument->type == ARGUMENT_BOOL)
		snprintf(out, size, "%s", value ? "on" : "off");
	else if (argument->type == ARGUMENT_WORD)
		snprintf(out, size, "%s", argument->words[value]);
	else
		snprintf(out, size, "%.13g", (double)value / MILLION);
	return out;
}
