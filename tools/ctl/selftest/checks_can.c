/* The checks that need the CAN bus: the filter, which takes traffic, and the module's own frames.
 */
#include <string.h>

#include "ctl/selftest/checks.h"

#define SAMPLE_TIME   (1500 * US_PER_MS)
#define SAMPLES_MIN   3
#define SAMPLES	      8 /* are enough to stop listening */
#define WAIT_MIN      (200 * US_PER_MS)
#define ERROR_PASSIVE 128

struct can_layout {
	const char *name, *seen, *advice;
	bool is_left_aligned;
	bool one_must_match;
};

static const struct can_layout layouts[] = {
	{ .name = "plain", .seen = "it does" },
	{ .name = "sja1000",
	  .seen = "the ID is in the top bits, as in an SJA1000",
	  .advice =
		  "Shift can.filter-code and can.filter-mask left by 21 bits for 11-bit IDs, or by 3 for 29-bit IDs, and fill the mask with ones from the right.",
	  .is_left_aligned = true },
	{ .name = "inverted",
	  .seen = "a 1 in the mask means that the bit must match",
	  .advice =
		  "Invert can.filter-mask: set it to 0 to see all IDs, and ignore the warning about it.",
	  .one_must_match = true },
};

static bool is_narrow(const struct test *test)
{
	return ~test_setting(test, KEY(CAN_FILTER_MASK)) & PCANLIN_CAN_EXTENDED_ID_MAX;
}

static bool is_usable(struct test *test)
{
	if (!test_setting(test, KEY(CAN_ACTIVE)))
		test_skip(test, "can.active is off");
	else if (test->is_bus_off)
		test_skip(test, "the CAN controller is bus-off");
	else if (is_narrow(test) && test_setting(test, KEY(CAN_FORWARD)) & FORWARD_LIN)
		test_skip(test, "another filter would let more frames through the gateway to LIN");
	else
		return true;
	return false;
}

static bool set_filter(struct test *test, uint32_t mask, uint32_t code)
{
	return line_do(&test->line, CMD_CAN_SET_FILTER_MASK, 4, mask) &&
	       line_do(&test->line, CMD_CAN_SET_FILTER_CODE, 4, code) &&
	       line_do(&test->line, CMD_CAN_INIT, 0, 0);
}

static bool restore_filter(struct test *test)
{
	return set_filter(test, test_setting(test, KEY(CAN_FILTER_MASK)),
			  test_setting(test, KEY(CAN_FILTER_CODE)));
}

static size_t count_frames(const struct line *line, const struct pcanlin_can *like, bool same_data)
{
	size_t count = 0;

	for (size_t i = 0; i < line->forwarded.count; i++) {
		struct pcanlin_can can;

		count += !pcanlin_can_unpack(&line->forwarded.items[i].frame, &can) &&
			 can.id == like->id && can.extended == like->extended &&
			 (!same_data || (can.length == like->length &&
					 !memcmp(can.data, like->data, can.length)));
	}
	return count;
}

/* Finds the ID that comes most often. That of 0 would look the same in every layout. */
static bool find_sample(struct test *test)
{
	struct line *line = &test->line;
	size_t most = 0, looked_at = line->forwarded.count = 0;
	int64_t start = line->now;

	while (most < SAMPLES && line_hear(line, start + SAMPLE_TIME)) {
		for (; looked_at < line->forwarded.count; looked_at++) {
			struct pcanlin_can can;

			if (pcanlin_can_unpack(&line->forwarded.items[looked_at].frame, &can) ||
			    !can.id || count_frames(line, &can, false) <= most)
				continue;
			most = count_frames(line, &can, false);
			test->can_sample = can;
		}
	}
	if (most >= SAMPLES_MIN)
		test->can_wait = WAIT_MIN + 2 * (line->now - start) / (int64_t)(most - 1);
	return most >= SAMPLES_MIN;
}

/* Frames from before the last command came ahead of its reply, and do not count. */
static bool sample_comes(struct test *test)
{
	struct line *line = &test->line;
	int64_t deadline = line->now + test->can_wait;

	line->forwarded.count = 0;
	while (!count_frames(line, &test->can_sample, false) && line_hear(line, deadline))
		continue;
	line_catch_up(line);
	return count_frames(line, &test->can_sample, false);
}

static unsigned int shift_of(const struct test *test, const struct can_layout *layout)
{
	if (!layout->is_left_aligned)
		return 0;
	return test->can_sample.extended ? 32 - 29 : 32 - 11;
}

static bool pass_only(struct test *test, const struct can_layout *layout, uint32_t id)
{
	uint32_t bits = test->can_sample.extended ? PCANLIN_CAN_EXTENDED_ID_MAX :
						    PCANLIN_CAN_STANDARD_ID_MAX;

	bits <<= shift_of(test, layout);
	return set_filter(test, layout->one_must_match ? bits : ~bits,
			  id << shift_of(test, layout));
}

/* The trial that must pass comes last, and so shows that the traffic had not just stopped. */
static bool layout_fits(struct test *test, const struct can_layout *layout)
{
	uint32_t id = test->can_sample.id;

	return pass_only(test, layout, id ^ 1) && !sample_comes(test) &&
	       pass_only(test, layout, id) && sample_comes(test);
}

static void check_filter(struct test *test, const struct check *check)
{
	const struct can_layout *layout = NULL;
	bool is_restored;

	if (!is_usable(test))
		return;
	test_hear_only(test, PCANLIN_SOURCE_CAN);
	if (!find_sample(test)) {
		test_skip(test,
			  "it takes a frame on the CAN bus that comes twice a second or more");
		return;
	}
	for (size_t i = 0; i < ARRAY_SIZE(layouts) && !layout; i++)
		if (layout_fits(test, &layouts[i]))
			layout = &layouts[i];
	test->can_layout = layout;
	is_restored = restore_filter(test);

	if (layout) {
		test_found(test, !layout->advice, json_string(layout->name), "%s", layout->seen);
		if (layout->advice) {
			test_advise(test, "%s", layout->advice);
			test_imitate(test, "can-filter=%s", layout->name);
		}
	} else if (!is_restored) {
		test_skip(test, "the module refuses to change its filter");
	} else if (sample_comes(test)) {
		test_found(test, false, json_string("unknown"), "no known layout fits");
		test_advise(test, "Leave can.filter-mask as it is, and filter in your program.");
	} else {
		test_skip(test, "the traffic stopped");
	}
}

static void check_filter_init(struct test *test, const struct check *check)
{
	static const struct question question = {
		false,
		"only after an initialisation",
		"it does",
		"filter-needs-init=on",
		"Nothing to set: the bridge always initialises.",
	};
	const struct can_layout *layout = test->can_layout;
	uint32_t id = test->can_sample.id;
	bool is_set, still_comes;

	if (!layout) {
		test_skip(test, "can-filter found no layout");
		return;
	}
	is_set = pass_only(test, layout, id) && line_do(&test->line, CMD_CAN_SET_FILTER_CODE, 4,
							(id ^ 1) << shift_of(test, layout));
	still_comes = is_set && sample_comes(test);
	if (restore_filter(test) && is_set && sample_comes(test))
		test_answer(test, &question, still_comes);
	else
		test_skip(test, "the traffic stopped");
}

static bool open_filter(struct test *test)
{
	if (test->can_layout && test->can_layout->one_must_match)
		return set_filter(test, 0, 0);
	return !is_narrow(test) || set_filter(test, UINT32_MAX, 0);
}

/* The module drops what the line has no room for, and a frame that is missing proves nothing. */
static bool is_crowded(const struct line *line)
{
	size_t bytes = 0;

	for (size_t i = 0; i < line->forwarded.count; i++)
		bytes += line->forwarded.items[i].frame.count + 3U;
	return 2 * line_time(line, bytes) > line->now - line->sent_at;
}

static void check_echo(struct test *test, const struct check *check)
{
	static const struct question question = {
		false, "forwarded", "not forwarded", "can-echo=on", ECHO_ADVICE,
	};
	struct pcanlin_can can = { .id = TEST_CAN_ID, .length = PCANLIN_DATA_MAX };
	struct line *line = &test->line;
	const struct pcanlin_frame *reply;
	struct pcanlin_frame request;
	uint64_t before, after;
	bool is_taken, is_echoed, was_crowded;

	if (!is_usable(test))
		return;
	test_hear_only(test, PCANLIN_SOURCE_CAN);
	if (!open_filter(test) || !line_get(line, CMD_CAN_GET_TX_ERRORS, &before)) {
		test_skip(test, "the module refuses to open its filter, or to tell its errors");
		return;
	}
	memcpy(can.data, TEST_CAN_DATA, can.length);
	pcanlin_can_pack(&can, PCANLIN_REQUEST, &request);
	reply = line_try(line, request);
	is_taken = reply && !command_result(reply);
	line_listen(line, WAIT_MIN + test->delay);
	line_catch_up(line);
	is_echoed = count_frames(line, &can, true);
	was_crowded = is_crowded(line);

	if (!line_get(line, CMD_CAN_GET_TX_ERRORS, &after) || after > before ||
	    after >= ERROR_PASSIVE) {
		/* The controller would go on trying, and send it to whatever is plugged in later.
		 */
		line_do(line, CMD_CAN_INIT, 0, 0);
		is_taken = false;
	}
	if (is_echoed || (is_taken && !was_crowded))
		test_answer(test, &question, is_echoed);
	else if (is_taken)
		test_skip(test, "the CAN bus is too busy for the serial line");
	else
		test_skip(
			test,
			"the frame did not get onto the bus (it takes a second node at the same can.bitrate, and termination)");
}

const struct check can_checks[] = {
	{ "can-filter", "it compares the plain ID, and a 1 in the mask means any", check_filter,
	  0 },
	{ "can-filter-init", "a new filter works at once", check_filter_init, 0 },
	{ "can-echo", "own frames are not forwarded", check_echo, 0 },
	{ 0 },
};
