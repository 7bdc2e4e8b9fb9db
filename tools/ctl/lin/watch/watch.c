#include "ctl/lin/watch/watch.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "candump/candump.h"
#include "common/jsonline.h"
#include "ctl/client/stream.h"
#include "ctl/lin/description.h"
#include "ctl/lin/watch/board.h"

#define REDRAW_MS  200	/* on a screen */
#define REPRINT_MS 1000 /* anywhere else */

/* No mode of the terminal is changed, so nothing needs restoring, however the program ends. */
#define CURSOR_HOME "\033[H"
#define ERASE_LINE  "\033[K"
#define ERASE_BELOW "\033[J"

static bool has_screen(const struct cli *cli)
{
	const char *type = getenv("TERM");

	return cli->terminal && !cli->json && !(type && !strcmp(type, "dumb"));
}

static struct winsize screen_size(void)
{
	struct winsize size;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) || !size.ws_row || !size.ws_col)
		return (struct winsize){ .ws_row = 24, .ws_col = 80 };
	return size;
}

static size_t count_lines(const char *text)
{
	size_t count = 0;

	for (; *text; text++)
		count += *text == '\n';
	return count;
}

/* Returns the start of the next line. No character is wider than its UTF-8 is long. */
static const char *draw_line(const char *line, size_t width)
{
	size_t length = strcspn(line, "\n"), shown = length;

	if (length > width)
		for (shown = width - 1; (line[shown] & 0xC0) == 0x80;)
			shown--;
	printf(ERASE_LINE "%.*s%s\n", (int)shown, line, shown < length ? ">" : "");
	return line + length + 1;
}

static void draw(const struct board *board)
{
	struct winsize size = screen_size();
	size_t room = size.ws_row - 1; /* the last row is the cursor's */
	char *text = board_format(board, size.ws_col);
	const char *line;

	/* Seeing every ID matters more than seeing every signal. */
	if (count_lines(text) > room) {
		free(text);
		text = board_format(board, SIZE_MAX);
	}
	printf(CURSOR_HOME);
	for (line = text; *line && room; room--)
		line = draw_line(line, size.ws_col);
	printf(ERASE_BELOW);
	if (*line)
		printf("(%zu more; enlarge the window)\r", count_lines(line));
	free(text);
}

static void show(const struct cli *cli, const struct board *board)
{
	if (cli->json) {
		jsonline_print(board_to_json(board));
	} else if (has_screen(cli)) {
		draw(board);
	} else {
		char *text = board_format(board, SIZE_MAX);

		puts(text);
		free(text);
	}
	fflush(stdout);
}

/* Fails as client_stream() does, except at the deadline. */
static int gather(struct call *call, struct board *board, int64_t deadline)
{
	int error = 0;

	while (!error && monotonic_us() < deadline) {
		struct candump_line line;
		const char *text;
		char *copy;

		error = client_stream(&call->client, deadline, &text);
		if (error)
			break;
		copy = cli_need(strdup(text));
		if (!candump_parse(copy, &line) && !line.fd)
			board_add(board, &line.frame, line.time);
		free(copy);
	}
	return error == -ETIMEDOUT ? 0 : error;
}

static int follow(struct call *call, struct board *board, uint64_t left)
{
	bool screen = has_screen(&call->cli);
	int error;

	wait_catch_interrupt();
	/* A screen of old output moves up into the terminal's history, in place of being erased. */
	error = client_request(&call->client, NULL, "monitor lin");
	for (int row = screen && !error ? screen_size().ws_row : 0; row > 1; row--)
		putchar('\n');
	while (!error && left-- && !ferror(stdout)) {
		error = gather(call, board,
			       monotonic_us() + (screen ? REDRAW_MS : REPRINT_MS) * US_PER_MS);
		show(&call->cli, board);
	}
	if (screen)
		printf(ERASE_LINE);
	fflush(stdout);
	return error && error != -EINTR ? call_fail(call) : CLI_OK;
}

int watch_run(struct call *call)
{
	const char *path = call_option(call, "ldf");
	struct ldf *ldf = NULL;
	uint64_t count;
	int status;

	if (stream_count(call, &count))
		return CLI_USAGE;
	if (path) {
		ldf = description_read(&call->cli, path);
		if (!ldf)
			return CLI_FAILED;
	}
	status = follow(call, &(struct board){ .ldf = ldf }, count);
	ldf_free(ldf);
	return status;
}
