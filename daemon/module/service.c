/* The steps of flash, reset, defaults, raw and the module's counters. */
#include <errno.h>

#include "module/steps.h"
#include "pcanlin/bitrate.h"
#include "pcanlin/command.h"

/* Nobody has published how long the flash takes. */
#define FLASH_WAIT SECONDS(2)

/* For an error reply to a command that has no other */
#define RESTART_WAIT MS(100)

int step_flash(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
	struct request request = {
		.frame = command_request(CMD_FLASH, 0, 0),
		.alone = true,
		.patience = FLASH_WAIT,
	};

	if (runner->outcome == OUTCOME_DONE)
		return STEP_NEXT;
	if (runner->outcome == OUTCOME_REFUSED)
		return runner_refused(runner);
	if (runner->outcome == OUTCOME_LOST)
		return why_set(
			&job->why, -ECOMM,
			"the module did not confirm that it stored the settings (flash again)");
	return runner_send(runner, request);
}

int step_note_flash(struct module *module, struct job *job)
{
	health_note_boot_values(module, &module->picture.known);
	module->owner.line = module->owner.baud;
	owner_save(&module->owner);
	log_info("the settings are stored in the module's flash");
	return STEP_NEXT;
}

/* A reset gets the owner's values back first. Whatever is found after it is then no override. */
int step_begin_release(struct module *module, struct job *job)
{
	if (job->kind != JOB_RELEASE)
		module_enter(module, MODULE_RELEASING, "the module is being restarted");
	return STEP_NEXT;
}

int step_end_release(struct module *module, struct job *job)
{
	owner_forget(&module->owner);
	return STEP_NEXT;
}

int step_restart_if_asked(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
	struct request request = {
		.frame = command_request(job->kind == JOB_RESET ? CMD_RESET : CMD_DEFAULTS, 0, 0),
		.alone = true,
		.optional = true,
		.patience = RESTART_WAIT,
	};

	if (job->kind == JOB_RELEASE)
		return STEP_NEXT;
	if (runner->outcome == OUTCOME_REFUSED)
		return runner_refused(runner);
	if (runner->outcome == OUTCOME_NONE || runner->outcome == OUTCOME_DAMAGED)
		return runner_send(runner, request);

	module->search.first_baud = job->kind == JOB_RESET ? module->owner.line : BAUD_FACTORY;
	wanted_reset(module);
	module_await_restart(module, runner_detach(runner));
	return STEP_WAIT;
}

static bool changes_nothing(const struct pcanlin_frame *request)
{
	const struct command *command = command_find(request->code);

	return command && (command->answer_max || request->code == CMD_CAN_WRITE ||
			   request->code == CMD_LIN_WRITE);
}

int step_raw(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;

	if (runner->outcome == OUTCOME_NONE) {
		runner->before = module->picture.known;
		return runner_send(runner,
				   (struct request){ .frame = job->request, .alone = true });
	}
	job->reply = runner->reply;
	if (runner->outcome == OUTCOME_LOST)
		job->reply.count = 0;
	if (changes_nothing(&job->request))
		return STEP_NEXT;

	/* There is no need to know what the command does: everything is read again. */
	if (!command_find(job->request.code))
		module->picture.known.named[REG_LIN_DATA] = 0;
	module->picture.uninitialised = 0;
	module_expire(module, REG_MODULE_ALL);
	return STEP_NEXT;
}

/* Whether the raw command named this key, even if the value was there before. */
static bool raw_wrote(const struct job *job, struct key key)
{
	const struct reg_info *info = reg_info(key_reg(key));

	if (job->request.code != info->write || !job->reply.count || command_result(&job->reply))
		return false;
	if (key.index == KEY_FRAME_DATA)
		return key.id == job->request.params[1];
	return !key_is_frame(key);
}

int step_aim_at_raw(struct module *module, struct job *job)
{
	const struct settings *now = &module->picture.known;
	struct settings changes = { 0 };

	for_each_key(key) {
		if (key_is_bridge(key) || changes_nothing(&job->request))
			continue;
		if (raw_wrote(job, key) || (key.index != KEY_FRAME_DATA &&
					    !settings_agree(now, &module->runner.before, key)))
			settings_copy(&changes, now, key);
	}
	changes.value[REG_LIN_DATA] = now->value[REG_LIN_DATA];
	wanted_add(module, &changes, true);
	return step_aim_at_view(module, job);
}

int step_report_raw(struct module *module, struct job *job)
{
	if (!job->reply.count)
		return why_set(&job->why, -ECOMM,
			       "the module did not answer; it may have carried the command out");
	module->runner.request.frame = job->request;
	module->runner.reply = job->reply;
	return command_result(&job->reply) ? runner_refused(&module->runner) : STEP_NEXT;
}

int step_read_counters(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;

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

int step_clear_counters(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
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
