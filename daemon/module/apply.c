/* The steps that choose a goal for the module's settings, and that bring them there. */
#include <errno.h>

#include "module/steps.h"
#include "pcanlin/command.h"

#define BITRATE_REGISTERS (BIT(REG_CAN_BITRATE) | BIT(REG_LIN_BITRATE))

/* Some things are done even where the picture says that they need not be. */
static void insist(struct module *module, const struct settings *changes, bool initialise)
{
	struct picture *picture = &module->picture;
	uint64_t toggled =
		picture->known.value[REG_LIN_PUBLISH] ^ module->runner.goal.value[REG_LIN_PUBLISH];

	/* The gateway can change data, and the command that stores it has a publish flag too. */
	picture->known.named[REG_LIN_DATA] &= ~(changes->named[REG_LIN_DATA] | toggled);
	/* The rate that reads back need not be the one in use. */
	if (initialise)
		picture->uninitialised |= settings_registers(changes) & BITRATE_REGISTERS;
}

int step_aim_at_view(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;

	runner->before = module->picture.known;
	module_view(module, &runner->goal);
	overrides_apply(module, &runner->goal);
	return STEP_NEXT;
}

static void note_lent(struct module *module, const struct settings *changes)
{
	struct settings view;

	module_view(module, &view);
	for_each_key(key) {
		if (!settings_has(changes, key))
			continue;
		settings_copy(&module->lent, &view, key);
		if (key.index == KEY_FRAME_LENGTH)
			settings_copy(&module->lent, &view, FRAME_KEY(DATA, key.id));
	}
}

/* There would be no telling whether it has taken effect, and no way to undo it. */
static bool refuse_unreadable(const struct module *module, struct job *job)
{
	char name[KEY_NAME_SIZE];

	for_each_key(key)
		if (module->unreadable & BIT(key_reg(key)) && key.index != KEY_FRAME_DATA &&
		    settings_has(job->changes, key))
			return why_set(&job->why, true,
				       "%s: the module refuses to read this setting",
				       key_name(key, name));
	return false;
}

int step_aim_at_changes(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
	struct key culprit;
	bool was_sound;

	job->why.text[0] = '\0';
	if (job->prepare && !job->prepare(job))
		return -ECANCELED;
	if (job->kind == JOB_SET && refuse_unreadable(module, job))
		return -EREMOTEIO;

	module_view(module, &runner->goal);
	was_sound = !settings_check(&runner->goal, &culprit, &job->why);
	settings_merge(&runner->goal, job->changes);
	if (settings_check(&runner->goal, &culprit, &job->why) && was_sound)
		return -ERANGE;

	if (job->kind == JOB_BORROW)
		note_lent(module, job->changes);
	runner->before = module->picture.known;
	runner->undoable = true;
	overrides_apply(module, &runner->goal);
	insist(module, job->changes, true);
	return STEP_NEXT;
}

int step_aim_at_wanted(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
	bool starting = job->kind == JOB_BRING_UP;

	runner->before = module->picture.known;
	module_view(module, &runner->goal);
	if (starting)
		health_note_boot_values(module, &runner->goal);
	settings_merge(&runner->goal, &module->wanted);
	owner_take(&module->owner, &module->wanted);
	owner_save(&module->owner);
	overrides_apply(module, &runner->goal);
	insist(module, &module->wanted, starting);
	module->refusal.text[0] = '\0';
	module->refused = 0;
	return STEP_NEXT;
}

int step_aim_back(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
	uint64_t unknown =
		module->picture.known.named[REG_LIN_DATA] & ~runner->before.named[REG_LIN_DATA];

	if (!runner->undoable)
		return STEP_END;
	if (unknown)
		text_append(job->why.text, sizeof(job->why.text),
			    "; frame data that was not known before stays as written");
	runner->goal = runner->before;
	runner->scheduler_paused = false;
	module->picture.uninitialised = 0;
	return STEP_NEXT;
}

/* Names the key that the refused command was about. */
static int explain_refusal(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
	int reg = reg_of_request(&runner->request.frame);
	int error = runner_refused(runner);
	char name[KEY_NAME_SIZE];

	for_each_key(key) {
		if (reg == REG_LIN_DATA && key.id != runner->request.frame.params[1])
			continue;
		if ((int)key_reg(key) == reg &&
		    !settings_agree(&runner->goal, &module->picture.known, key))
			return why_set(&job->why, error, "%s: %s", key_name(key, name),
				       job->why.text);
	}
	return error;
}

static int take_next_step(struct module *module, const struct job *job)
{
	struct runner *runner = &module->runner;
	struct request request = { 0 };

	if (runner->scheduler_paused &&
	    !picture_next_step(&module->picture, &runner->goal, &request.frame)) {
		runner->scheduler_paused = false;
		settings_put(&runner->goal, KEY(LIN_MASTER), true);
	}
	if (picture_next_step(&module->picture, &runner->goal, &request.frame))
		return runner_send(runner, request);
	if (job->kind != JOB_BORROW && !module->runner.cleaning_up)
		module->lent = (struct settings){ 0 };
	return STEP_NEXT;
}

/* A command that is refused only because the scheduler runs gets a pause of it. */
static bool is_refused(struct module *module)
{
	struct runner *runner = &module->runner;

	if (runner->outcome != OUTCOME_REFUSED)
		return false;
	if (runner->reply.params[0] != PCANLIN_SCHEDULER_RUNS ||
	    !module_get(module, KEY(LIN_MASTER)) || !settings_get(&runner->goal, KEY(LIN_MASTER)))
		return true;
	runner->scheduler_paused = true;
	settings_put(&runner->goal, KEY(LIN_MASTER), false);
	return false;
}

int step_write(struct module *module, struct job *job)
{
	if (!is_refused(module))
		return take_next_step(module, job);
	/* A refused initialisation must not come up again in every later job. */
	module->picture.uninitialised = 0;
	return explain_refusal(module, job);
}

static void give_up_on(struct module *module, const struct pcanlin_frame *request)
{
	struct settings *goal = &module->runner.goal;
	struct picture *picture = &module->picture;
	int reg = reg_of_request(request);

	if (reg < 0)
		picture_learn(picture, request, request); /* an initialisation: take it as done */
	else if (command_find(request->code)->answer_max)
		module_skip_refused_read(module);
	else if (reg == REG_LIN_DATA)
		settings_remove(goal, FRAME_KEY(DATA, request->params[1]));
	else
		goal->value[reg] = picture->known.value[reg];

	if (reg >= 0)
		module->refused |= BIT(reg);

	/* Half a schedule must not run. */
	if (reg == REG_LIN_SCHEDULE || reg == REG_LIN_MASTER) {
		settings_copy(goal, &picture->known, KEY(LIN_SCHEDULE));
		settings_copy(goal, &picture->known, KEY(LIN_MASTER));
		module->runner.scheduler_paused = false;
	}
}

/* One setting that the module will not take is no reason to bridge nothing. */
int step_write_leniently(struct module *module, struct job *job)
{
	if (is_refused(module)) {
		explain_refusal(module, job);
		if (*module->refusal.text)
			log_warning("%s", job->why.text);
		else
			module->refusal = job->why;
		give_up_on(module, &module->runner.request.frame);
	}
	return take_next_step(module, job);
}

int step_accept_changes(struct module *module, struct job *job)
{
	module->runner.undoable = false;
	if (module->refused && !(module->refused &= ~settings_registers(job->changes)))
		module->refusal.text[0] = '\0';
	wanted_add(module, job->changes, job->kind == JOB_SET);
	return STEP_NEXT;
}

/* What reads back wrong was either rounded, or lost in a reboot in the middle of the job. */
int step_aim_again(struct module *module, struct job *job)
{
	struct runner *runner = &module->runner;
	struct settings *known = &module->picture.known;

	overrides_apply(module, &runner->goal);
	runner->before = *known;
	for (int reg = 0; reg < REG_MODULE_COUNT; reg++)
		if (reg != REG_LIN_DATA && known->value[reg] != runner->goal.value[reg])
			known->named[REG_LIN_DATA] = 0;
	return STEP_NEXT;
}
