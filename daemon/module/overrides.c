/* The steps that put the bridge's baud rate and forward bits into the module, and take them out. */
#include <errno.h>
#include <string.h>

#include "module/steps.h"
#include "pcanlin/command.h"

/* The answer may come at either rate or not at all, and an adapter may still hold the command. */
#define SWITCH_WAIT MS(50)

#define CHECK_WAIT   MS(100)
#define SWITCH_TRIES 3

void overrides_apply(const struct module *module, struct settings *goal)
{
	goal->value[REG_SERIAL_BAUD] = module->link.tty.baud;
	goal->value[REG_CAN_FORWARD] |= OVERRIDE_FORWARD;
	goal->value[REG_LIN_FORWARD] |= OVERRIDE_FORWARD;
}

/* Gives the module the line's next rate, which step_switch_line() then puts to use. */
static int set_next_line(struct module *module, uint32_t baud)
{
	struct runner *runner = &module->runner;

	if (runner->outcome == OUTCOME_REFUSED && runner->job->kind != JOB_SET) {
		runner_refused(runner);
		module->search.failed_raises = FAILED_RAISES_MAX;
		log_warning("bridge.baud: %s", runner->job->why.text);
		baud = module->link.tty.baud;
	}
	if (module->owner.bridge_next_line != baud) {
		module->owner.bridge_next_line = baud;
		owner_save(&module->owner);
	}
	if (baud == module->link.tty.baud)
		return STEP_NEXT;
	return runner_ask(runner, command_request(CMD_SERIAL_SET_BAUD, 2, baud));
}

int step_set_working_baud(struct module *module, struct job *job)
{
	uint32_t baud = settings_get(&module->wanted, KEY(BRIDGE_BAUD));
	bool is_asked = job->changes ? settings_has(job->changes, KEY(BRIDGE_BAUD)) :
				       baud || job->kind == JOB_BRING_UP;

	/* A line that does not work at the higher rate is better used at the lower. */
	if (!is_asked || module->search.failed_raises >= FAILED_RAISES_MAX)
		return set_next_line(module, module->link.tty.baud);
	return set_next_line(module, baud ? baud : module->owner.line);
}

int step_set_owner_line(struct module *module, struct job *job)
{
	return set_next_line(module, module->owner.line);
}

static int send_at(struct module *module, uint32_t baud, uint8_t code, bool optional)
{
	struct runner *runner = &module->runner;
	int error = link_set_baud(&module->link, baud);

	if (error)
		return why_set(&runner->job->why, -ENOLINK, "cannot set the port to %u baud: %s",
			       baud, strerror(-error));
	/* One of the two rates was the wrong one, and left garbage. */
	if (runner->index > 1)
		link_send_filler(&module->link);
	return runner_send(runner,
			   (struct request){
				   .frame = command_request(code, 0, 0),
				   .alone = true,
				   .interrupts = true,
				   .optional = optional,
				   .patience = code == CMD_SERIAL_INIT ? SWITCH_WAIT : CHECK_WAIT,
			   });
}

/* Only an answer at the new rate shows that the module came along. runner->index counts tries. */
int step_switch_line(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
	struct owner *owner = &module->owner;
	bool was_check = runner->index && runner->request.frame.code != CMD_SERIAL_INIT;

	if (owner->bridge_next_line == owner->bridge_line)
		return STEP_NEXT;
	if (runner->outcome == OUTCOME_REFUSED) {
		module->search.failed_raises = FAILED_RAISES_MAX;
		return runner_refused(runner);
	}
	if (was_check && runner->outcome == OUTCOME_DONE) {
		module->search.failed_raises = 0;
		owner->bridge_line = owner->bridge_next_line;
		owner_save(owner);
		return STEP_NEXT;
	}
	if (!runner->index)
		module->search.failed_raises++;
	if (!runner->index || (was_check && runner->index < SWITCH_TRIES)) {
		runner->index++;
		return send_at(module, owner->bridge_line, CMD_SERIAL_INIT, true);
	}
	if (!was_check)
		runner->failures_in_a_row = 0;
	return send_at(module, owner->bridge_next_line, CMD_SERIAL_GET_BAUD,
		       runner->index < SWITCH_TRIES);
}

/* Writes the three registers as values has them. No initialisation follows, so the line stays. */
static int write_registers(struct module *module, const struct settings *values)
{
	const struct picture *picture = &module->picture;

	if (module->runner.outcome == OUTCOME_REFUSED)
		return runner_refused(&module->runner);
	for (uint64_t left = OVERRIDE_REGISTERS; left; left &= left - 1) {
		enum reg reg = __builtin_ctzll(left);
		struct request request = {
			.frame = reg_write_request(reg, 0, values->value[reg]),
			.alone = true,
			.interrupts = true,
		};

		if (picture->stale & BIT(reg) || picture->known.value[reg] != values->value[reg])
			return runner_send(&module->runner, request);
	}
	return STEP_NEXT;
}

int step_write_owner_masks(struct module *module, struct job *job)
{
	struct settings values = { 0 };

	owner_show(&module->owner, &values);
	settings_put(&values, KEY(SERIAL_BAUD), module->link.tty.baud);
	return write_registers(module, &values);
}

int step_write_owner_values(struct module *module, struct job *job)
{
	struct settings values = { 0 };

	owner_show(&module->owner, &values);
	return write_registers(module, &values);
}

int step_write_overrides(struct module *module, struct job *job)
{
	struct settings values = { 0 };

	owner_show(&module->owner, &values);
	overrides_apply(module, &values);
	return write_registers(module, &values);
}
