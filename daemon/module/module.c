/* The module's states, and what moves it from one to another. */
#include <errno.h>
#include <string.h>

#include "module/steps.h"
#include "pcanlin/bitrate.h"

#define REOPEN_PERIOD	MS(500)
#define RESTART_SECONDS 15
#define EXIT_SECONDS	5

/* A link that comes and goes more often than this is only counted in the log. */
#define STATE_LINES_MAX 8

#define LOOKING "looking for the module"

static const char *device(const struct module *module)
{
	return module->wanted.text[KEY_BRIDGE_DEVICE];
}

static void end_restart(struct module *module, int error, const char *reason)
{
	struct job *job = module->restarting;

	if (!job)
		return;
	module->restarting = NULL;
	timer_stop(&module->restart_timer);
	job_end(job, error, reason);
}

/* A search that is tried again and again logs its reason once. */
static void log_state(struct module *module)
{
	const char *reason = module->reason.text;
	bool is_progress = module->state == MODULE_STARTING || !strcmp(reason, LOOKING);

	if (module_is_up(module)) {
		fault_line(&module->state_changes, LOG_INFO,
			   "link up: %s at %u baud, hardware %s, firmware %s", device(module),
			   module->link.tty.baud, module->hardware, module->firmware);
		module->logged.text[0] = '\0';
	} else if (is_progress || module->stopping || !strcmp(module->logged.text, reason)) {
		log_debug("%s", reason);
	} else {
		fault_line(&module->state_changes,
			   module->state == MODULE_RELEASING ? LOG_INFO : LOG_WARNING,
			   "link down: %s", reason);
		module->logged = module->reason;
	}
}

void module_enter(struct module *module, enum module_state state, const char *reason)
{
	bool was_up = module_is_up(module);

	module->state = state;
	why_set(&module->reason, 0, "%s", reason);
	log_state(module);

	if (was_up != module_is_up(module)) {
		health_follow_state(module);
		for (size_t i = 0; i < ARRAY_SIZE(module->buses); i++)
			if (module->buses[i])
				module->buses[i]->link_changed(module->buses[i]);
	}
	if (module_is_up(module)) {
		end_restart(module, 0, "");
		wanted_apply(module);
	}
	module->changed(module);
}

static void bring_up(struct module *module)
{
	module->bring_up_job = (struct job){ .kind = JOB_BRING_UP };
	runner_submit(&module->runner, &module->bring_up_job, false);
}

void module_lose(struct module *module, enum module_state state, const char *reason)
{
	bool was_starting = module->state == MODULE_STARTING;

	if (module->state == MODULE_STOPPED)
		return;
	module->events[SERIAL_LINK_LOSSES] += module_is_up(module);
	if (module->stopping)
		state = MODULE_STOPPED;

	/* The buses empty their queues first, so that the end of a request starts no other. */
	module_enter(module, state, reason);
	runner_abort(&module->runner, reason);
	if (state == MODULE_SEARCHING) {
		link_abort(&module->link);
		/* What stopped one bring-up may well stop the next. */
		if (was_starting)
			timer_start(&module->timer, REOPEN_PERIOD);
		else
			bring_up(module);
		return;
	}
	link_close(&module->link);
	if (state == MODULE_NO_PORT) {
		timer_start(&module->timer, REOPEN_PERIOD);
		return;
	}
	end_restart(module, -ENOLINK, reason);
	if (module->owner.known)
		log_warning(
			"the module may still have the bridge's baud rate and forward masks: %s",
			reason);
}

void module_start(struct module *module)
{
	int error = link_open(&module->link, device(module), module->search.first_baud);
	struct why why;

	if (error) {
		port_explain(why.text, sizeof(why.text), device(module), error);
		if (strcmp(why.text, module->reason.text) != 0)
			module_enter(module, MODULE_NO_PORT, why.text);
		timer_start(&module->timer, REOPEN_PERIOD);
		return;
	}
	module->search.failed_raises = 0;
	module->search.was_found = false;
	module_enter(module, MODULE_SEARCHING, LOOKING);
	bring_up(module);
}

static void on_timer(struct timer *timer)
{
	struct module *module = container_of(timer, struct module, timer);

	if (module->stopping)
		module_lose(module, MODULE_STOPPED, "it did not answer in time");
	else if (module->state == MODULE_SEARCHING)
		bring_up(module);
	else
		module_start(module);
}

static void on_released(struct job *job)
{
	module_lose(container_of(job, struct module, release_job), MODULE_STOPPED,
		    job->error ? job->why.text : "the daemon has stopped");
}

void module_stop(struct module *module)
{
	if (module->stopping)
		return;
	module->stopping = true;
	if (module->state < MODULE_STARTING) {
		struct why why = module->reason;

		module_lose(module, MODULE_STOPPED, why.text);
		return;
	}
	module_enter(module, MODULE_RELEASING, "the daemon is stopping");
	runner_flush(&module->runner, module->reason.text);
	timer_start(&module->timer, SECONDS(EXIT_SECONDS));
	module->release_job = (struct job){ .kind = JOB_RELEASE, .done = on_released };
	runner_submit(&module->runner, &module->release_job, false);
}

static void on_restart_timeout(struct timer *timer)
{
	struct module *module = container_of(timer, struct module, restart_timer);
	struct why why;

	why_set(&why, 0, "the module has not come back within %d s: %s", RESTART_SECONDS,
		module->reason.text);
	end_restart(module, -ENOLINK, why.text);
}

void module_await_restart(struct module *module, struct job *job)
{
	module->restarting = job;
	timer_start(&module->restart_timer, SECONDS(RESTART_SECONDS));
	module_lose(module, MODULE_SEARCHING, "the module is being restarted");
}

void module_submit(struct module *module, struct job *job)
{
	struct why why;

	if (module_is_up(module)) {
		if (job->kind == JOB_SET)
			job->registers = settings_registers(job->changes) & ~BIT(REG_LIN_DATA);
		/* A frame waits for these, and more may wait behind it. */
		runner_submit(&module->runner, job,
			      job->kind == JOB_SET_BY_FRAME || job->kind == JOB_BORROW);
	} else if (job->kind == JOB_SET && !settings_registers(job->changes)) {
		wanted_add(module, job->changes, true);
		module->reload_due = true;
		job_end(job, 0, "");
	} else {
		why_set(&why, 0, "the link is down: %s", module->reason.text);
		job_end(job, -ENOLINK, why.text);
	}
}

void module_learn(struct module *module, const struct pcanlin_frame *request,
		  const struct pcanlin_frame *reply)
{
	picture_learn(&module->picture, request, reply);
	for (size_t i = 0; i < ARRAY_SIZE(module->buses); i++)
		if (module->buses[i])
			module->buses[i]->carried_out(module->buses[i], request->code);
}

void module_attach(struct module *module, enum pcanlin_source which, struct module_bus *bus,
		   struct link_source *source)
{
	module->buses[which] = bus;
	link_add_source(&module->link, source);
}

int module_init(struct module *module, struct event_base *base, const struct settings *config)
{
	int error = link_init(&module->link, base, &module_link_ops);

	if (error)
		return error;
	timer_init(&module->timer, base, on_timer);
	timer_init(&module->restart_timer, base, on_restart_timeout);
	for (size_t i = 0; i < SERIAL_EVENTS; i++)
		fault_init(&module->faults[i], base);
	fault_init(&module->state_changes, base);
	module->state_changes.allowance = STATE_LINES_MAX;
	health_init(module, base);
	runner_init(&module->runner);
	link_add_source(&module->link, &module->runner.source);

	module->config = *config;
	wanted_reset(module);
	owner_load(&module->owner, config->text[KEY_BRIDGE_SOCKET]);
	module->search.first_baud = module->owner.known ? module->owner.bridge_line : BAUD_FACTORY;
	return 0;
}

void module_finish(struct module *module)
{
	link_finish(&module->link);
	timer_stop(&module->timer);
	fault_finish(&module->state_changes);
	for (size_t i = 0; i < SERIAL_EVENTS; i++)
		fault_finish(&module->faults[i]);
}
