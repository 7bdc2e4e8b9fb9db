/* The baud rates that work, and how the module goes from one to another. */
#include <string.h>

#include "ctl/selftest/checks.h"
#include "pcanlin/bitrate.h"

#define SWITCH_WAIT  (60 * US_PER_MS)
#define RETURN_TRIES 3

static void initialise(struct test *test)
{
	struct line *line = &test->line;
	struct pcanlin_frame request = command_request(CMD_SERIAL_INIT, 0, 0);

	if (!test->switch_reply) {
		bool is_answered = line_try(line, request);

		test->switch_reply = is_answered ? "old" : line->damaged ? "new" : "none";
	} else if (!strcmp(test->switch_reply, "old")) {
		line_try(line, request);
	} else {
		line_send(line, request, 1);
		line_listen(line, SWITCH_WAIT + test->delay);
	}
}

/* Returns whether the module answers at the new rate, where the port is left either way. */
static bool follow(struct test *test, uint32_t baud)
{
	uint64_t value;

	line_set_baud(&test->line, baud);
	return line_get(&test->line, CMD_SERIAL_GET_BAUD, &value);
}

static void go_back(struct test *test, uint32_t from, uint32_t to)
{
	struct line *line = &test->line;

	for (int try = 0; try < RETURN_TRIES; try++) {
		line_set_baud(line, from);
		if (line_do(line, CMD_SERIAL_SET_BAUD, 2, to))
			initialise(test);
		if (follow(test, to) && line_do(line, CMD_SERIAL_SET_BAUD, 2, to))
			return;
	}
	line_give_up(line, "after a change of baud rate");
}

static void check_baud(struct test *test, const struct check *check)
{
	struct line *line = &test->line;
	uint32_t working = line->baud, baud = check->subject;
	const struct pcanlin_frame *reply =
		line_ask(line, command_request(CMD_SERIAL_SET_BAUD, 2, baud));
	bool works = reply && !command_result(reply);

	if (!reply) {
		test_skip(test, "the answers were lost");
	} else if (!works && baud != working) {
		test_found(test, false, json_false(), "the module refuses it");
	} else if (baud > working) {
		test_skip(
			test,
			"it is above the rate in use, and a poor cable would lose the module (set bridge.baud %u to try)",
			baud);
	} else if (baud == working) {
		test_found(test, true, json_true(), "it is in use");
	} else {
		initialise(test);
		works = follow(test, baud);
		go_back(test, baud, working);
		test_found(test, works, json_boolean(works),
			   works ? "it works" : "no answer at it");
	}
	if (baud > working || !reply)
		line_do(line, CMD_SERIAL_SET_BAUD, 2, working);
	test_advise(test, "Do not give it to bridge.baud or serial.baud; %u works.", working);
	if (test->finding.result == RESULT_DIFFERS)
		test->failed_bauds |= BIT(check - baud_checks);
}

static void imitate_bauds(struct test *test)
{
	char list[64] = "";

	for (size_t i = 0; i < BAUD_COUNT; i++)
		if (!(test->failed_bauds & BIT(i)))
			text_append(list, sizeof(list), "%s%u", *list ? "," : "",
				    baud_checks[i].subject);
	if (test->failed_bauds)
		test_imitate(test, "bauds=%s", list);
}

static void check_switch_reply(struct test *test, const struct check *check)
{
	const char *when = test->switch_reply;
	bool is_old = when && !strcmp(when, "old");

	imitate_bauds(test);
	if (!when) {
		test_skip(test, "no other rate was tried");
		return;
	}
	test_found(test, is_old, json_string(when), "%s",
		   is_old	       ? "at the old rate" :
		   strcmp(when, "new") ? "not at all" :
					 "at the new rate");
	test_advise(test, NOTHING_TO_SET);
	if (!is_old)
		test_imitate(test, "switch-reply=%s", when);
}

const struct check baud_checks[] = {
	{ "baud-4800", "the rate works", check_baud, 4800 },
	{ "baud-9600", "the rate works", check_baud, 9600 },
	{ "baud-19200", "the rate works", check_baud, 19200 },
	{ "baud-38400", "the rate works", check_baud, 38400 },
	{ "baud-57600", "the rate works", check_baud, 57600 },
	{ "switch-reply", "a new rate is acknowledged at the old one", check_switch_reply, 0 },
	{ 0 },
};
