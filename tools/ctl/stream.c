#include "ctl/stream.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define YEAR_3000 32503680000

static void show_line(const struct cli *cli, const char *raw, stream_fn *show, void *data)
{
	char *text = cli_escape(raw), *copy = cli_need(strdup(text));
	struct stream_line line = { .text = text, .rest = copy };
	char *time = text_next_word(&line.rest) + strlen("(");
	uint64_t seconds = strtoull(time, &time, 10);

	line.time = MIN(seconds, YEAR_3000) * US_PER_S;
	if (*time == '.')
		line.time += strtoull(time + 1, NULL, 10) % US_PER_S;
	show(cli, &line, data);
	free(copy);
	free(text);
}

int stream_follow(struct call *call, const char *request, stream_fn *show, void *data)
{
	const char *count = call_option(call, "count");
	uint64_t left = UINT64_MAX;
	int error;

	if (count && (text_to_number(count, UINT64_MAX, &left) || !left))
		return cli_usage(&call->cli, "--count must be a number from 1 up");
	wait_catch_interrupt();
	error = client_request(&call->client, NULL, "%s", request);
	while (!error && left-- && !ferror(stdout)) {
		const char *text;

		error = client_stream(&call->client, WAIT_FOREVER, &text);
		if (!error)
			show_line(&call->cli, text, show, data);
		fflush(stdout);
	}
	return error && error != -EINTR ? call_fail(call) : CLI_OK;
}

json_t *stream_object(const struct stream_line *line)
{
	return cli_need(json_pack("{sf}", "time", (double)line->time / US_PER_S));
}

void stream_print_time(const struct stream_line *line)
{
	time_t seconds = line->time / US_PER_S;
	struct tm local = { 0 };

	localtime_r(&seconds, &local);
	printf("%02d:%02d:%02d.%06d  ", local.tm_hour, local.tm_min, local.tm_sec,
	       (int)(line->time % US_PER_S));
}
