#include "ctl/lin/watch/watch.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "candump/candump.h"
#include "common/jsonline.h"
#include "ctl/client/stream.h"
#include "ctl/lin/watch/screen.h"

#define KEYS_MS	   50	/* between looks at the keyboard */
#define STEP_MS	   200	/* between pictures, and so a sparkline's column */
#define ASK_MS	   1000 /* between questions to the daemon, and between plain tables */
#define LOAD_STEPS 10	/* over which the bus load is taken */

struct watch {
	struct call *call; /* whose connection carries the frames */
	struct call side;  /* and the one for questions */
	bool on_screen;
	bool follows_daemon; /* in the choice of the LDF */
	struct description description;
	struct situation situation;
	struct board board;
	struct trends trends;
	struct screen screen;

	struct sample {
		int64_t time;
		uint64_t bits;
	} samples[LOAD_STEPS]; /* the oldest first */
	double load;
};

static bool has_screen(const struct cli *cli)
{
	const char *type = getenv("TERM");

	return cli->terminal && !cli->json && !(type && !strcmp(type, "dumb"));
}

/* Returns the exit status. */
static int open_ldf(struct watch *watch, bool required)
{
	int status;

	trends_free(&watch->trends);
	description_close(&watch->description);
	status = description_open(&watch->description, &watch->side, required);
	watch->board.ldf = watch->trends.ldf = watch->description.ldf;
	return status;
}

/* Fails as client_request() does on the side connection. */
static int ask(struct watch *watch)
{
	struct situation *situation = &watch->situation;
	uint64_t serial = situation->ldf_serial;
	int error = situation_update(situation, &watch->side);
	int64_t now = monotonic_us();

	if (!error && watch->follows_daemon && situation->ldf_serial != serial)
		open_ldf(watch, false);
	board_expect(&watch->board, situation->listed, situation->running ? situation->due : 0,
		     situation->own, now);
	if (!error && watch->on_screen)
		error = situation_update_own_frames(situation, &watch->side);
	for (int id = 0; id < LIN_IDS && !error && watch->on_screen; id++)
		if (board_health(&watch->board, id, now) == BOARD_UNREPORTED)
			trends_add(&watch->trends, &situation->own_frames[id], now);
	return error;
}

/* Fails as client_stream() does, except at the deadline. */
static int gather(struct watch *watch, int64_t deadline)
{
	int error;

	do {
		struct candump_line line;
		const char *text;
		char *copy;

		error = client_stream(&watch->call->client, deadline, &text);
		if (error)
			break;
		copy = cli_need(strdup(text));
		if (!candump_parse(copy, &line) && !line.fd) {
			board_add(&watch->board, &line.frame, line.time, monotonic_us());
			trends_add(&watch->trends, &line.frame, monotonic_us());
		}
		free(copy);
	} while (monotonic_us() < deadline);
	return error == -ETIMEDOUT ? 0 : error;
}

static void measure_load(struct watch *watch, int64_t now)
{
	const struct situation *situation = &watch->situation;
	const struct sample *oldest = watch->samples;
	double rate = (double)(watch->board.bits - oldest->bits) * US_PER_S /
		      (double)(now - oldest->time);

	for (int id = 0; id < LIN_IDS; id++)
		if (board_health(&watch->board, id, now) == BOARD_UNREPORTED)
			rate += situation->own_rates[id] *
				board_frame_bits(situation->own_lengths[id]);
	watch->load = situation->bitrate ? fmin(rate / situation->bitrate, 1) : NAN;
	memmove(watch->samples, watch->samples + 1, (LOAD_STEPS - 1) * sizeof(*watch->samples));
	watch->samples[LOAD_STEPS - 1] = (struct sample){ now, watch->board.bits };
}

/* Fails with -EINTR for the key that ends it. */
static int take_keys(struct watch *watch)
{
	enum terminal_key key;

	while ((key = terminal_next_key(&watch->screen.terminal))) {
		if (key == TERMINAL_QUIT)
			return -EINTR;
		if (key == TERMINAL_RESET)
			trends_reset_extremes(&watch->trends);
		screen_press(&watch->screen, key);
		screen_draw(&watch->screen, watch->load, monotonic_us());
	}
	return 0;
}

static int draw_next(struct watch *watch)
{
	int64_t now = monotonic_us(), end = now + STEP_MS * US_PER_MS;
	uint64_t current = 0;
	int error = 0;

	for (; !error && now < end; now = monotonic_us()) {
		error = gather(watch, MIN(end, now + KEYS_MS * US_PER_MS));
		if (!error)
			error = take_keys(watch);
	}
	for (int id = 0; id < LIN_IDS; id++)
		current |= board_is_current(&watch->board, id, now) ? BIT(id) : 0;
	trends_step(&watch->trends, current);
	measure_load(watch, now);
	screen_draw(&watch->screen, watch->load, now);
	return error;
}

static int print_next(struct watch *watch)
{
	int error = gather(watch, monotonic_us() + ASK_MS * US_PER_MS);

	if (watch->call->cli.json)
		jsonline_print(board_to_json(&watch->board));
	else
		board_print(&watch->board);
	fflush(stdout);
	return error;
}

static int follow(struct watch *watch, uint64_t count)
{
	const struct call *culprit = watch->call;
	int error = client_request(&watch->call->client, NULL, "monitor lin");

	if (error)
		return error == -EINTR ? CLI_OK : call_fail(culprit);
	for (size_t i = 0; i < LOAD_STEPS; i++)
		watch->samples[i].time = monotonic_us();
	if (watch->on_screen)
		screen_open(&watch->screen);
	for (uint64_t done = 0; !error && done < count && !ferror(stdout); done++) {
		if (!watch->on_screen || done % (ASK_MS / STEP_MS) == 0)
			error = ask(watch);
		if (error)
			culprit = &watch->side;
		else
			error = watch->on_screen ? draw_next(watch) : print_next(watch);
	}
	if (watch->on_screen)
		screen_close(&watch->screen);
	return error && error != -EINTR ? call_fail(culprit) : CLI_OK;
}

int watch_run(struct call *call)
{
	struct watch watch = { .call = call, .side = *call, .load = NAN };
	bool given = call_option(call, "ldf"), signals = call_option(call, "signals");
	uint64_t count;
	int status = stream_count(call, &count);

	watch.on_screen = has_screen(&call->cli);
	/* Scripts that read the plain table keep their column of bytes. */
	watch.follows_daemon = !given && (signals || watch.on_screen || call->cli.json);
	watch.screen = (struct screen){ &watch.board, &watch.situation, .trends = &watch.trends };
	client_init(&watch.side.client, call->client.name, call->client.path);
	if (status == CLI_OK && (given || signals))
		status = open_ldf(&watch, true);
	if (status == CLI_OK) {
		wait_catch_interrupt();
		status = follow(&watch, count);
	}
	trends_free(&watch.trends);
	description_close(&watch.description);
	situation_free(&watch.situation);
	client_close(&watch.side.client);
	return status;
}
