#include "common/arg.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "common/wait.h"

static int refuse(const struct cli *cli, const char *what, const char *text, const char *allowed)
{
	struct why why;

	why_set(&why, 0, "%s must be %s, not '%.64s'", what, allowed, text);
	text_hint_number(text, &why);
	return cli_usage(cli, "%s", why.text);
}

int arg_number(const struct cli *cli, const char *what, const char *text, uint64_t min,
	       uint64_t max, uint64_t *value)
{
	struct why why;
	uint64_t number;

	if (!text)
		return CLI_OK;
	if (text_to_number(text, max, &number) || number < min) {
		why_set(&why, 0, "a number from %" PRIu64 " ", min);
		if (max == UINT64_MAX)
			text_append(why.text, sizeof(why.text), "up");
		else
			text_append(why.text, sizeof(why.text), "to %" PRIu64, max);
		return refuse(cli, what, text, why.text);
	}
	if (text_check_padding(text, strlen(text), &why))
		cli_warn(cli, "%s: %s", what, why.text);
	*value = number;
	return CLI_OK;
}

int arg_number_strict(const struct cli *cli, const char *what, const char *text, uint64_t min,
		      uint64_t max, uint64_t *value)
{
	struct why why;

	if (text && text_check_padding(text, strlen(text), &why))
		return cli_usage(cli, "%s: %s", what, why.text);
	return arg_number(cli, what, text, min, max, value);
}

int arg_time(const struct cli *cli, const char *what, const char *text, enum time_unit bare,
	     bool zero_too, int64_t *microseconds)
{
	uint64_t time;
	int error;

	if (!text)
		return CLI_OK;
	error = text_to_time(text, bare, TIME_US, ARG_TIME_MAX_S * US_PER_S, &time);
	if (error == -ERANGE)
		return refuse(cli, what, text, "a time of a day at most");
	if (error || (!time && !zero_too))
		return refuse(cli, what, text, "a time such as 2s or 500ms");
	*microseconds = (int64_t)time;
	return CLI_OK;
}
