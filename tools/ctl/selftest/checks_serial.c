/* How the module numbers and orders its replies, and what it does with a damaged command. */
#include "ctl/selftest/checks.h"

#define SHORT_PATIENCE (250 * US_PER_MS) /* where no answer is the likely outcome */

#define LOST "the answer was lost"
#define KEEP_APART \
	"Set bridge.window 1 if the counters must tell dropped frames from unconfirmed ones exactly. That costs speed."

/* A command that changes nothing, and is answered with a return code */
static struct pcanlin_frame harmless_write(const struct line *line)
{
	return command_request(CMD_SERIAL_SET_BAUD, 2, line->baud);
}

static size_t encode_damaged(struct line *line, uint8_t *out)
{
	size_t size = line_encode(line, command_request(CMD_SERIAL_GET_BAUD, 0, 0), out);

	out[size - 1] ^= 0x40;
	return size;
}

static void check_reply_sequence(struct test *test, const struct check *check)
{
	static const struct question question = {
		true, "it does", "it has number 0", "number-results=off", KEEP_APART,
	};
	const struct pcanlin_frame *reply = line_ask(&test->line, harmless_write(&test->line));

	if (reply)
		test_answer(test, &question, reply->sequence);
	else
		test_skip(test, LOST);
}

static void check_error_sequence(struct test *test, const struct check *check)
{
	static const struct question question = {
		true, "it does", "it has another number", "number-errors=off", KEEP_APART,
	};
	struct line *line = &test->line;
	uint8_t bytes[PCANLIN_FRAME_MAX];

	line_write(line, bytes, encode_damaged(line, bytes));
	if (line_await(line, 1) && command_result(&line->replies.items[0].frame))
		test_answer(test, &question,
			    line->replies.items[0].frame.sequence == line->sequence);
	else
		test_skip(test, "a command with a bad checksum gets no error reply");
}

static void check_reply_order(struct test *test, const struct check *check)
{
	static const struct question question = {
		true,
		"they do",
		"an error overtakes an acknowledgement",
		"errors-overtake=on",
		KEEP_APART,
	};
	struct line *line = &test->line;
	const struct heard *replies = line->replies.items;
	uint8_t bytes[2 * PCANLIN_FRAME_MAX];
	size_t size = line_encode(line, harmless_write(line), bytes);

	size += encode_damaged(line, bytes + size);
	line_write(line, bytes, size);
	if (line_await(line, 2) &&
	    !command_result(&replies[0].frame) != !command_result(&replies[1].frame))
		test_answer(test, &question, !command_result(&replies[0].frame));
	else
		test_skip(test, "a good and a damaged command did not get one reply each");
}

/* The start of a read with 15 parameters swallows the next command, unless it is dropped first. */
static void check_half_command(struct test *test, const struct check *check)
{
	static const uint8_t half[] = { PCANLIN_STX, PCANLIN_PARAMS_MAX, CMD_SERIAL_GET_BAUD };
	static const int waits[] = { 20, 100, 300, 1000 };
	struct line *line = &test->line;

	for (size_t i = 0; i < ARRAY_SIZE(waits); i++) {
		const struct pcanlin_frame *reply;

		line_write(line, half, sizeof(half));
		line_listen(line, line_time(line, sizeof(half)) + waits[i] * US_PER_MS);
		line->patience = SHORT_PATIENCE;
		reply = line_try(line, command_request(CMD_SERIAL_GET_BAUD, 0, 0));
		line->patience = LINE_PATIENCE;
		if (reply && reply->count > 1) {
			test_found(test, true, json_integer(waits[i]), "within %d ms", waits[i]);
			test_imitate(test, "byte-timeout=%dms", waits[i] / 2);
			return;
		}
		line_flush(line);
	}
	test_found(test, false, json_string("never"), "it still waits for the rest");
	test_advise(test, "Nothing to set: the bridge sends filler before it repeats a command.");
	test_imitate(test, "byte-timeout=0");
}

const struct check serial_checks[] = {
	{ "reply-sequence", "an acknowledgement repeats the sequence number", check_reply_sequence,
	  0 },
	{ "error-sequence", "an error reply repeats the sequence number", check_error_sequence, 0 },
	{ "reply-order", "replies keep the order of the commands", check_reply_order, 0 },
	{ "half-command", "half a command is dropped within 1 s", check_half_command, 0 },
	{ 0 },
};
