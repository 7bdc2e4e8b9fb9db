#include "ctl/lin/monitor/monitor.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/jsonline.h"
#include "ctl/client/stream.h"
#include "ctl/lin/description.h"
#include "ctl/lin/monitor/csv.h"
#include "ctl/lin/monitor/logfile.h"
#include "ctl/lin/monitor/pcapfile.h"
#include "ctl/lin/reading.h"
#include "pcanlin/notation.h"

struct monitor {
	const struct cli *cli;
	const struct ldf *ldf;
	const char *interface; /* in a log, or NULL */
	uint64_t left;	       /* of a log's frames */
	bool csv, has_heading;
};

static void print_meaning(const struct reading *reading)
{
	const struct ldf_frame *layout = reading->layout;
	char text[READING_TEXT_SIZE];

	if (reading->frame)
		printf(" %s", reading->frame->name);
	if (layout && layout != reading->frame)
		printf(" carries %s", layout->name);
	for (size_t i = 0; layout && i < layout->field_count; i++)
		printf("%s %s", i ? "," : ":", reading_format(reading, i, text));

	if (reading->problem)
		printf(" (error: %s)", reading->problem);
	else if (reading->kind == READING_HEADER)
		printf(" (header)");
	else if (reading->kind == READING_DATA && !reading->frame)
		printf(" (not in the LDF)");
	else if (layout && layout->length && layout->length != reading->length)
		printf(" (length %zu, but %u in the LDF)", reading->length, layout->length);
}

static void print_json(const struct candump_line *line, const struct reading *reading)
{
	json_t *object = cli_need(json_object());

	if (*line->stamp)
		json_object_set_new(object, "time", json_real(line->time));
	stream_add_frame(object, line->interface, &line->frame);
	reading_add_json(object, reading);
	jsonline_print(object);
}

/* It waits for the first frame, or a good end, so that a failure prints nothing. */
static void print_heading(struct monitor *monitor)
{
	if (monitor->csv && !monitor->has_heading)
		csv_print_heading();
	monitor->has_heading = true;
}

static void print_line(struct monitor *monitor, const struct candump_line *line)
{
	struct reading reading = reading_of(monitor->ldf, &line->frame);
	char frame[NOTATION_SIZE], *interface;

	print_heading(monitor);
	if (monitor->csv) {
		csv_print_rows(line, &reading);
		return;
	}
	if (monitor->cli->json) {
		print_json(line, &reading);
		return;
	}
	if (*line->stamp)
		printf("(%s) ", line->stamp);
	interface = cli_escape(line->interface);
	printf("%s %s", interface, notation_format(&line->frame, frame));
	free(interface);
	print_meaning(&reading);
	putchar('\n');
}

static void show_live(const struct cli *cli, const struct stream_line *streamed, void *data)
{
	struct monitor *monitor = data;
	char *text = cli_need(strdup(streamed->text));
	struct candump_line line;

	if (candump_parse(text, &line)) {
		cli_warn(cli, "not a frame: %s", streamed->text);
	} else {
		if (cli->terminal && !cli->json && !monitor->csv) {
			stream_print_time(streamed);
			line.stamp = "";
		}
		print_line(monitor, &line);
	}
	free(text);
}

static int show_log(struct monitor *monitor, struct feed *feed)
{
	struct candump_line line;
	struct logfile log;

	logfile_open(&log, monitor->cli, feed, monitor->interface);
	while (monitor->left-- && !ferror(stdout) && logfile_next(&log, &line))
		print_line(monitor, &line);
	return logfile_close(&log);
}

static int show_recording(struct monitor *monitor, struct feed *feed)
{
	struct candump_line line;
	struct pcapfile file;

	pcapfile_open(&file, monitor->cli, feed, monitor->interface);
	while (monitor->left-- && !ferror(stdout) && pcapfile_next(&file, &line))
		print_line(monitor, &line);
	return pcapfile_close(&file);
}

static int show_file(struct monitor *monitor, const char *path)
{
	enum pcapng_file_kind kind;
	struct feed feed;
	int status = feed_open(&feed, path);

	if (status)
		return cli_fail(monitor->cli, "file", "%s: %s", path, strerror(-status));
	kind = pcapng_recognise(feed.buffer, feed_peek(&feed, PCAPNG_HEAD_SIZE));
	if (kind == PCAPNG_FILE_PCAP)
		status = cli_fail(monitor->cli, "file",
				  "%s is in the older pcap format (editcap -F pcapng converts it)",
				  path);
	else if (kind == PCAPNG_FILE_GZIP)
		status = cli_fail(monitor->cli, "file",
				  "%s is compressed (pipe it through zcat, and give - as the log)",
				  path);
	else if (kind == PCAPNG_FILE_PCAPNG)
		status = show_recording(monitor, &feed);
	else
		status = show_log(monitor, &feed);
	feed_close(&feed);
	return status;
}

static int check_usage(const struct call *call, const char *source)
{
	const char *path = call_option(call, "ldf");

	if (!strcasecmp(source, "can"))
		return cli_usage(&call->cli, "an LDF describes the LIN bus, not can");
	if (!strcasecmp(source, "lin") && call_option(call, "interface"))
		return cli_usage(&call->cli, "--interface goes with a log");
	if (path && !strcmp(path, "-") && !strcmp(source, "-"))
		return cli_usage(&call->cli, "the LDF and the log cannot both be standard input");
	if (call->cli.json && call_option(call, "csv"))
		return cli_usage(&call->cli, "give either --csv or --json");
	return CLI_OK;
}

int monitor_signals(struct call *call)
{
	const char *source = call->count ? call->words[0] : "lin";
	struct monitor monitor = { .cli = &call->cli,
				   .interface = call_option(call, "interface"),
				   .csv = call_option(call, "csv") };
	bool live = !strcasecmp(source, "lin");
	struct description description;
	int status;

	if (check_usage(call, source) || (!live && stream_count(call, &monitor.left)))
		return CLI_USAGE;
	status = description_open(&description, call, true);
	monitor.ldf = description.ldf;
	if (status == CLI_OK)
		status = live ? stream_follow(call, "monitor lin", show_live, &monitor) :
				show_file(&monitor, source);
	if (status == CLI_OK)
		print_heading(&monitor);
	description_close(&description);
	return status;
}
