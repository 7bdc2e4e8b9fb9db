#include "ctl/traffic/record.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "common/jsonline.h"
#include "common/outfile.h"
#include "ctl/traffic/recorder.h"

#define CHECK_MS 500 /* on a quiet bus, between looks at a pipe's reader */
#define DRAIN_MS 100 /* of silence after Ctrl-C; the daemon holds lines back for 20 ms */

static int64_t time_of_day(void)
{
	struct timeval now;

	gettimeofday(&now, NULL);
	return now.tv_sec * US_PER_S + now.tv_usec;
}

static const char *name_by_time(const struct call *call, char out[NAME_MAX])
{
	time_t now = time(NULL);
	struct tm local = { 0 };
	char stamp[32];

	strftime(stamp, sizeof(stamp), "%Y%m%d-%H%M%S", localtime_r(&now, &local));
	snprintf(out, NAME_MAX, "%s-%s.pcapng", call->client.name ? call->client.name : "pcanlin",
		 stamp);
	return out;
}

static void add_buses(struct recorder *recorder, const char *only, const struct reply *status)
{
	static const struct {
		const char *word, *key;
	} buses[RECORDER_BUSES] = { { "can", "can.interface" }, { "lin", "lin.interface" } };

	for (size_t i = 0; i < ARRAY_SIZE(buses); i++) {
		const char *name = reply_find(status, buses[i].key);

		if (!name || !strcmp(name, "none"))
			name = buses[i].word;
		if (!*only || !strcmp(only, buses[i].word))
			recorder_add_bus(recorder, buses[i].word, name);
	}
}

/* Takes the next line. Fails as client_stream() does. */
static int step(struct call *call, struct recorder *recorder, int64_t patience_ms)
{
	const char *text;
	int error = client_stream(&call->client, monotonic_us() + patience_ms * US_PER_MS, &text);

	if (!error)
		stream_hand_over(&call->cli, text, recorder_take, recorder);
	return error;
}

static bool wants_more(const struct recorder *recorder)
{
	return recorder->left && !recorder->sink->error;
}

/* What passed before Ctrl-C belongs to the recording, even if it is still on its way. */
static void drain(struct call *call, struct recorder *recorder)
{
	int64_t end = time_of_day();

	wait_resume();
	while (wants_more(recorder) && recorder->time <= end && !step(call, recorder, DRAIN_MS))
		;
}

static int follow(struct call *call, struct recorder *recorder)
{
	int error = 0;

	while (wants_more(recorder) && (!error || error == -ETIMEDOUT)) {
		error = step(call, recorder, CHECK_MS);
		if (error == -ETIMEDOUT)
			sink_check(recorder->sink);
	}
	if (error == -EINTR)
		drain(call, recorder);
	return error == -EINTR || error == -ETIMEDOUT ? 0 : error;
}

static int conclude(const struct cli *cli, const struct recorder *recorder)
{
	const struct sink *sink = recorder->sink;
	uint64_t recorded = 0, missed = 0;

	for (size_t i = 0; i < recorder->bus_count; i++) {
		recorded += recorder->buses[i].recorded;
		missed += recorder->buses[i].missed;
	}
	if (missed)
		cli_warn(cli, "%" PRIu64 " frames were missed, since %s took them too slowly",
			 missed, sink->name);
	if (sink->error && sink->error != -EPIPE)
		return cli_fail(cli, "file",
				"cannot write %s: %s (it ends after %" PRIu64 " packets)",
				sink->name, strerror(-sink->error), recorded);
	if (cli->json)
		jsonline_print(json_pack("{sosIsI}", "file", jsonline_string(sink->name), "packets",
					 (json_int_t)recorded, "missed", (json_int_t)missed));
	else if (isatty(STDERR_FILENO))
		cli_note(cli, "recorded %" PRIu64 " packet%s to %s", recorded,
			 recorded == 1 ? "" : "s", sink->name);
	return CLI_OK;
}

/* The daemon has answered by now, so a file is never replaced in vain. */
static int record(struct call *call, const char *path, const char *bus, uint64_t count,
		  const struct reply *status)
{
	const char *link = reply_find(status, "link");
	struct sink sink;
	struct recorder recorder = { .sink = &sink, .left = count };
	struct why why;
	int error;

	if (sink_open(&sink, path, call_option(call, "force"), &why))
		return cli_fail(&call->cli, "file", "%s", why.text);
	wait_catch_interrupt();
	recorder_start(&recorder, time_of_day());
	add_buses(&recorder, bus, status);
	if (isatty(STDERR_FILENO) && !call->cli.json)
		cli_note(&call->cli, "recording to %s%s (Ctrl-C ends it)", sink.name,
			 link && !strcmp(link, "down") ? ", once the link is up" : "");
	error = follow(call, &recorder);
	recorder_finish(&recorder, time_of_day(), error ? call->client.why.text : "");
	sink_close(&sink);
	return error ? call_fail(call) : conclude(&call->cli, &recorder);
}

int record_run(struct call *call, const char *bus)
{
	const struct cli *cli = &call->cli;
	const char *path = call_option(call, "output");
	struct reply status = { 0 };
	char name[NAME_MAX];
	uint64_t count;
	int result;

	if (stream_count(call, &count))
		return CLI_USAGE;
	if (!path)
		path = cli->terminal || cli->json ? name_by_time(call, name) : "-";
	if (outfile_is_stdout(path) && (cli->terminal || cli->json))
		return cli_usage(cli, "a recording is not %s: give -o FILE%s",
				 cli->json ? "JSON" : "text", cli->json ? "" : ", or a pipe");
	if (client_request(&call->client, &status, "status") ||
	    client_request(&call->client, NULL, "record %s", bus))
		result = call_fail(call);
	else
		result = record(call, path, bus, count, &status);
	reply_free(&status);
	return result;
}
