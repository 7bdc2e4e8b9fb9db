#include "module/service.h"

#include <errno.h>

#include "log.h"
#include "pcanlin/command.h"

/* Nobody has published how long the flash takes. */
#define FLASH_WAIT SECONDS(2)

/* For an error reply to a command that has no other */
#define RESTART_WAIT MS(100)

int service_flash(struct runner *runner, struct job *job)
{
	struct request request = {
		.frame = command_request(CMD_FLASH, 0, 0),
		.alone = true,
		.patience = FLASH_WAIT,
	};

	if (runner->outcome == OUTCOME_DONE) {
		log_info("the settings are stored in the module's flash");
		return STEP_NEXT;
	}
	if (runner->outcome == OUTCOME_REFUSED)
		return runner_refused(runner);
	if (runner->outcome == OUTCOME_LOST)
		return why_set(
			&job->why, -ECOMM,
			"the module did not confirm that it stored the settings (flash again)");
	return runner_send(runner, request);
}

int service_restart(struct runner *runner, struct job *job)
{
	struct request request = {
		.frame = command_request(job->kind == JOB_RESET ? CMD_RESET : CMD_DEFAULTS, 0, 0),
		.alone = true,
		.optional = true,
		.patience = RESTART_WAIT,
	};

	if (runner->outcome == OUTCOME_REFUSED)
		return runner_refused(runner);
	if (runner->outcome == OUTCOME_NONE || runner->outcome == OUTCOME_DAMAGED)
		return runner_send(runner, request);
	return STEP_NEXT;
}

int service_read_counters(struct runner *runner, struct job *job)
{
	while (runner->outcome == OUTCOME_DONE && runner->index < COUNTER_COUNT) {
		int value = counter_value(&counters[runner->index], &runner->request.frame,
					  &runner->reply);

		if (value < 0)
			runner->outcome = OUTCOME_NONE;
		else
			job->values[runner->index++] = value;
	}
	if (runner->index == COUNTER_COUNT)
		return STEP_NEXT;
	return runner_ask(runner, command_request(counters[runner->index].read, 0, 0));
}

/* The counters that a command clears. One command does all of LIN's. */
static uint64_t cleared_by(uint8_t code)
{
	uint64_t cleared = 0;

	for (size_t i = 0; i < COUNTER_COUNT; i++)
		if (counters[i].clear == code ||
		    (code == CMD_LIN_CLEAR_ERRORS && counters[i].read == CMD_LIN_GET_ERRORS))
			cleared |= BIT(i);
	return cleared;
}

int service_clear_counters(struct runner *runner, struct job *job)
{
	uint8_t code = CMD_LIN_CLEAR_ERRORS;

	if (runner->outcome == OUTCOME_DONE) {
		job->counters &= ~cleared_by(runner->request.frame.code);
		runner->outcome = OUTCOME_NONE;
	}
	if (!job->counters)
		return STEP_NEXT;
	if (cleared_by(code) & ~job->counters)
		code = counters[__builtin_ctzll(job->counters)].clear;
	return runner_ask(runner, command_request(code, 0, 0));
}
