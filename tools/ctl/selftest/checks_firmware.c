/* What the module says that it is, and which commands it has. */
#include <ctype.h>
#include <string.h>

#include "common/jsonline.h"
#include "ctl/selftest/checks.h"

/* In a pattern, # is a digit and ? a digit or a letter. */
static bool fits(const char *text, const char *pattern)
{
	for (; *pattern; text++, pattern++)
		if (*pattern == '#' ? !isdigit((uint8_t)*text) :
		    *pattern == '?' ? !isalnum((uint8_t)*text) :
				      *text != *pattern)
			return false;
	return !*text;
}

static void check_version(struct test *test, const struct check *check)
{
	const struct pcanlin_frame *reply =
		line_ask(&test->line, command_request(check->subject, 0, 0));
	const char *pattern = check->subject == CMD_GET_HARDWARE ? "??.##.## ?S-CAN" : "??.##.##";
	char text[4 * PCANLIN_PARAMS_MAX + 1];

	if (!reply) {
		test_skip(test, "the answers were lost");
	} else if (reply->count < 2) {
		test_found(test, false, json_string("refused"), "the module refuses to tell it");
	} else {
		text_escape(text, sizeof(text), (const char *)reply->params, reply->count);
		test_found(test, fits(text, pattern), jsonline_string(text), "%s", text);
		if (!strpbrk(text, "'\\"))
			test_imitate(test, "%s=%s", check->name, text);
	}
	test_advise(test, "Nothing to set: the bridge only shows it.");
}

struct census {
	unsigned int tried, lost;
	char lacking[5 * (UINT8_MAX + 1)];
};

/* An empty or a running schedule is a reason to refuse a command that the firmware has. */
static const struct pcanlin_frame *try_command(struct test *test, struct pcanlin_frame request,
					       struct census *census)
{
	const struct pcanlin_frame *reply = line_ask(&test->line, request);
	enum pcanlin_result result = reply ? command_result(reply) : PCANLIN_OK;

	census->tried++;
	census->lost += !reply;
	if (result != PCANLIN_OK && result != PCANLIN_SCHEDULER_RUNS &&
	    (request.code != CMD_LIN_GET_SLOT ||
	     (result != PCANLIN_NO_SCHEDULE && result != PCANLIN_OUT_OF_RANGE)))
		text_append(census->lacking, sizeof(census->lacking), "%s0x%02X",
			    *census->lacking ? "," : "", request.code);
	return reply && reply->count > 1 ? reply : NULL;
}

/* The CAN filter may read back with fewer bits than it has. */
static bool can_be_written_back(int reg)
{
	return reg >= 0 && reg_info(reg)->size && reg != REG_CAN_FILTER_MASK &&
	       reg != REG_CAN_FILTER_CODE;
}

static void check_commands(struct test *test, const struct check *check)
{
	struct census census = { 0 };

	for (unsigned int code = 0; code <= UINT8_MAX && census.lost < 2; code++) {
		const struct command *command = command_find(code);
		const struct pcanlin_frame *reply;
		struct pcanlin_frame read;
		uint64_t value;

		if (!command || !command->answer_max)
			continue;
		read = command_request(code, command->params_min, code == CMD_LIN_GET_SLOT);
		reply = try_command(test, read, &census);
		if (!reply || !can_be_written_back(reg_of_request(&read)))
			continue;
		value = get_le(reply->params, MIN(reply->count, sizeof(value)));
		try_command(test, reg_write_request(reg_of_request(&read), value, value), &census);
	}
	if (census.lost) {
		test_skip(test,
			  "some commands get no answer at all (the trace of -o FILE shows which)");
	} else if (*census.lacking) {
		test_found(test, false, json_string(census.lacking), "it refuses %s",
			   census.lacking);
		test_advise(
			test,
			"Leave their settings out of the configuration (pcanlinctl get leaves out those that it cannot read), or ask PEAK-System for newer firmware.");
		test_imitate(test, "lacks=%s", census.lacking);
	} else {
		test_found(test, true, json_string("all"), "all %u that can be tried without harm",
			   census.tried);
	}
}

static void check_wrong_length(struct test *test, const struct check *check)
{
	uint8_t id = test->lin_ids[0];
	uint8_t length = test_setting(test, FRAME_KEY(LENGTH, id)) % PCANLIN_DATA_MAX + 1;
	struct pcanlin_frame request = command_request(CMD_LIN_SET_DATA, 2, id << 8);
	const struct pcanlin_frame *reply;
	enum pcanlin_result result;

	if (!test->has_lin_ids) {
		test_skip(test, "the module has a use for every LIN ID");
		return;
	}
	memset(request.params + request.count, 0xFF, length);
	request.count += length;
	reply = line_try(&test->line, request);
	result = reply ? command_result(reply) : PCANLIN_OK;
	if (!reply || result == PCANLIN_NOT_SUPPORTED || result == PCANLIN_SCHEDULER_RUNS) {
		test_skip(test, "%s", reply ? pcanlin_result_text(result) : "the answer was lost");
		return;
	}
	if (result)
		test_found(test, true, json_integer(result), "refused with code %02X", result);
	else
		test_found(test, false, json_integer(result), "it is taken");
	test_advise(test, "Nothing to set: the bridge sets the length before the data.");
	test_imitate(test, "wrong-length=%u", result);
}

const struct check firmware_checks[] = {
	{ "hardware", "a version such as 02.02.01 HS-CAN", check_version, CMD_GET_HARDWARE },
	{ "firmware", "a version such as 01.02.03", check_version, CMD_GET_FIRMWARE },
	{ "commands", "it has every documented command", check_commands, 0 },
	{ "wrong-length", "LIN data of the wrong length is refused", check_wrong_length, 0 },
	{ 0 },
};
