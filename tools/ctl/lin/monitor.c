#include "ctl/lin/monitor.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/jsonline.h"
#include "ctl/client/stream.h"
#include "ctl/lin/description.h"
#include "ctl/lin/logfile.h"
#include "ctl/lin/reading.h"
#include "pcanlin/notation.h"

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

static void print_line(const struct cli *cli, const struct ldf *ldf,
		       const struct candump_line *line)
{
	struct reading reading = reading_of(ldf, &line->frame);
	char frame[NOTATION_SIZE], *interface;

	if (cli->json) {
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

static void show_live(const struct cli *cli, const struct stream_line *streamed, void *ldf)
{
	char *text = cli_need(strdup(streamed->text));
	struct candump_line line;

	if (candump_parse(text, &line)) {
		cli_warn(cli, "not a frame: %s", streamed->text);
	} else {
		if (cli->terminal && !cli->json) {
			stream_print_time(streamed);
			line.stamp = "";
		}
		print_line(cli, ldf, &line);
	}
	free(text);
}

static int show_log(const struct call *call, const struct ldf *ldf, const char *path)
{
	struct candump_line line;
	struct logfile log;
	uint64_t left;
	int status = stream_count(call, &left);

	if (status == CLI_OK)
		status = logfile_open(&log, &call->cli, path, call_option(call, "interface"));
	if (status != CLI_OK)
		return status;
	while (left-- && !ferror(stdout) && logfile_next(&log, &line)) {
		print_line(&call->cli, ldf, &line);
		fflush(stdout);
	}
	return logfile_close(&log);
}

int monitor_signals(struct call *call)
{
	const char *path = call_option(call, "ldf");
	const char *source = call->count ? call->words[0] : "lin";
	bool live = !strcasecmp(source, "lin");
	struct ldf *ldf;
	int status;

	if (!strcasecmp(source, "can"))
		return cli_usage(&call->cli, "--ldf describes the LIN bus, not can");
	if (live && call_option(call, "interface"))
		return cli_usage(&call->cli, "--interface goes with a log");
	if (!strcmp(path, "-") && !strcmp(source, "-"))
		return cli_usage(&call->cli, "the LDF and the log cannot both be standard input");
	ldf = description_read(&call->cli, path);
	if (!ldf)
		return CLI_FAILED;
	status = live ? stream_follow(call, "monitor lin", show_live, ldf) :
			show_log(call, ldf, source);
	ldf_free(ldf);
	return status;
}
