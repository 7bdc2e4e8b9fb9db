/* The steps that read the module's settings into the picture. */
#include "module/steps.h"
#include "pcanlin/command.h"
#include "pcanlin/value.h"

void module_expire(struct module *module, uint64_t registers)
{
	picture_expire(&module->picture, registers & ~module->unreadable);
}

int step_expire_asked(struct module *module, struct job *job)
{
	module_expire(module, job->registers);
	return STEP_NEXT;
}

static void assume_factory_value(struct settings *known, enum reg reg)
{
	struct why ignored;

	for_each_key(key) {
		if (key_reg(key) != reg || key.index == KEY_FRAME_DATA)
			continue;
		if (key.index == KEY_FRAME_LENGTH)
			settings_put(known, key, key.id < 0x20 ? 2 : key.id < 0x30 ? 4 : 8);
		else
			value_parse(known, key, key_setting(key)->initial, &ignored);
		settings_remove(known, key);
	}
}

/* Firmware that lacks a register can still bridge. */
void module_skip_refused_read(struct module *module)
{
	const struct pcanlin_frame *request = &module->runner.request.frame;
	struct picture *picture = &module->picture;
	enum reg reg = reg_of_request(request);

	if (request->code == CMD_LIN_GET_SLOT) {
		picture->known.value[REG_LIN_SCHEDULE] = picture->slots_read;
		return;
	}
	picture->stale &= ~BIT(reg);
	module->unreadable |= BIT(reg);
	assume_factory_value(&picture->known, reg);
}

int step_read(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
	struct request request = { .alone = module->health.suspicious };

	if (runner->outcome == OUTCOME_REFUSED) {
		int error = runner_refused(runner);

		if (job->kind != JOB_BRING_UP || runner->reply.params[0] <= PCANLIN_OVERRUN)
			return error;
		log_warning("%s", job->why.text);
		module_skip_refused_read(module);
	}
	if (!picture_next_read(&module->picture, &request.frame))
		return STEP_NEXT;
	return runner_send(runner, request);
}

int step_expire_written(struct module *module, struct job *job)
{
	for (int reg = 0; reg < REG_MODULE_COUNT; reg++)
		if (module->picture.known.value[reg] != module->runner.before.value[reg])
			module->picture.stale |= BIT(reg) & ~module->unreadable;
	return STEP_NEXT;
}
