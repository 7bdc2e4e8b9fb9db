/* The steps that find the module among its baud rates, and that start and end a bring-up. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "module/steps.h"
#include "pcanlin/bitrate.h"
#include "pcanlin/command.h"

/* The first round is quick. Later ones leave time for a slow module. */
#define FIRST_WAIT MS(100)
#define LATER_WAIT MS(280)

/* The likeliest rate first, then the others from the fastest down. */
static uint32_t baud_to_try(const struct search *search)
{
	unsigned int place = search->attempt % BAUD_COUNT;
	uint32_t baud = search->first_baud;

	for (size_t i = BAUD_COUNT; place && i--;) {
		baud = baud_rates[i];
		place -= baud != search->first_baud;
	}
	return baud;
}

static int found(struct module *module)
{
	const struct pcanlin_frame *reply = &module->runner.reply;

	text_escape(module->firmware, sizeof(module->firmware), (const char *)reply->params,
		    reply->count);
	log_debug("found a module at %u baud", module->link.tty.baud);
	module->search.first_baud = module->link.tty.baud;
	module->search.was_found = true;
	module->unreadable = 0;
	picture_reset(&module->picture);
	link_forget_module(&module->link);
	module_enter(module, MODULE_STARTING, "the module is being set up");
	return STEP_NEXT;
}

int step_search(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
	struct search *search = &module->search;
	struct request probe = { .frame = command_request(CMD_GET_FIRMWARE, 0, 0), .alone = true };
	struct why why;
	int error;

	if (runner->outcome == OUTCOME_DONE)
		return found(module);
	runner->failures_in_a_row = runner->requests = 0;

	/* Frames come at this rate, and the answer may be behind them. The link will wait for it.
	 */
	if (runner->outcome == OUTCOME_LOST && link_is_crowded(&module->link))
		return runner_send(runner, probe);

	search->attempt = runner->outcome == OUTCOME_NONE ? 0 : search->attempt + 1;
	if (search->attempt == 2 * BAUD_COUNT) {
		why_set(&why, 0,
			"no module answers on %s at any baud rate (check its power and the cable)",
			module->wanted.text[KEY_BRIDGE_DEVICE]);
		module_enter(module, MODULE_SEARCHING, why.text);
	}
	error = link_set_baud(&module->link, baud_to_try(search));
	if (error)
		return why_set(&job->why, -EIO, "cannot set %s to %u baud: %s",
			       module->wanted.text[KEY_BRIDGE_DEVICE], baud_to_try(search),
			       strerror(-error));

	/* The probes at other rates reached the module as garbage. */
	if (search->attempt)
		link_send_filler(&module->link);
	probe.optional = true;
	probe.patience = search->attempt < BAUD_COUNT ? FIRST_WAIT : LATER_WAIT;
	return runner_send(runner, probe);
}

int step_read_hardware(struct module *module, struct job *job)
{
	const struct pcanlin_frame *reply = &module->runner.reply;
	int result = runner_ask(&module->runner, command_request(CMD_GET_HARDWARE, 0, 0));

	if (result == STEP_NEXT)
		text_escape(module->hardware, sizeof(module->hardware), (const char *)reply->params,
			    reply->count);
	else
		snprintf(module->hardware, sizeof(module->hardware), "unknown");
	return result == -EREMOTEIO ? STEP_NEXT : result;
}

/* The rest is read once the line is fast. */
int step_expire_owner(struct module *module, struct job *job)
{
	module->picture.stale = OVERRIDE_REGISTERS;
	job->registers = REG_MODULE_ALL & ~OVERRIDE_REGISTERS;
	return STEP_NEXT;
}

int step_adopt_owner(struct module *module, struct job *job)
{
	owner_adopt(&module->owner, &module->picture.known, module->link.tty.baud);
	owner_save(&module->owner);
	return STEP_NEXT;
}

int step_go_up(struct module *module, struct job *job)
{
	module->search.first_baud = module->link.tty.baud;
	if (!module->stopping)
		module_enter(module, MODULE_UP, "");
	return STEP_NEXT;
}

int step_search_again(struct module *module, struct job *job)
{
	struct why why = job->why;

	/* A port that cannot be set up gets a rest, or this would spin. */
	module_lose(module, job->error == -EIO ? MODULE_NO_PORT : MODULE_SEARCHING, why.text);
	return STEP_NEXT;
}
