/* The wanted settings, which every bring-up applies, and the settings as the user sees them. */
#include "module/steps.h"

static void follow_bridge_keys(struct module *module)
{
	module->link.window.fixed = settings_get(&module->wanted, KEY(BRIDGE_WINDOW));
}

void wanted_reset(struct module *module)
{
	module->wanted = module->config;
	module->lent = (struct settings){ 0 };
	module->pinned = settings_frames(&module->config, KEY_FRAME_LENGTH);
	follow_bridge_keys(module);
}

void wanted_add(struct module *module, const struct settings *changes, bool by_key)
{
	settings_merge(&module->wanted, changes);
	if (by_key)
		module->pinned |= settings_frames(changes, KEY_FRAME_LENGTH);
	if (settings_has(changes, KEY(BRIDGE_BAUD)))
		module->search.failed_raises = 0;
	if (settings_registers(changes) & OVERRIDE_REGISTERS && module->owner.known) {
		owner_take(&module->owner, changes);
		owner_save(&module->owner);
	}
	follow_bridge_keys(module);
}

void module_view(const struct module *module, struct settings *view)
{
	*view = module->picture.known;
	if (!settings_is_empty(&module->lent))
		settings_merge(view, &module->lent);
	view->value[REG_LIN_DATA] = module->picture.known.value[REG_LIN_DATA];
	owner_show(&module->owner, view);
	for (struct key key = { 0, 0 }; key_is_bridge(key); key = key_next(key))
		settings_copy(view, &module->wanted, key);
}

static void on_reloaded(struct job *job)
{
	struct module *module = container_of(job, struct module, reload_job);

	module->reload_queued = false;
	if (job->error)
		log_warning("the new configuration waits for the next bring-up: %s", job->why.text);
	wanted_apply(module);
}

void wanted_apply(struct module *module)
{
	if (!module->reload_due || module->reload_queued || !module_is_up(module))
		return;
	module->reload_due = false;
	module->reload_queued = true;
	module->reload_job = (struct job){ .kind = JOB_RELOAD, .done = on_reloaded };
	runner_submit(&module->runner, &module->reload_job, false);
}

void module_return_borrowed(struct module *module)
{
	module->reload_due |= !settings_is_empty(&module->lent);
	wanted_apply(module);
}

void module_reconfigure(struct module *module, const struct settings *config)
{
	struct settings changes = { 0 };

	for_each_key(key) {
		if (settings_agree(config, &module->config, key))
			continue;
		settings_copy(&changes, config, key);
		settings_remove(&module->wanted, key);
		if (key.index == KEY_FRAME_LENGTH)
			module->pinned &= ~BIT(key.id);
	}
	changes.value[REG_LIN_DATA] = config->value[REG_LIN_DATA];
	module->config = *config;
	wanted_add(module, &changes, true);

	/* A bring-up that is under way may be past the point where it takes the wanted settings. */
	module->reload_due |= !settings_is_empty(&changes);
	wanted_apply(module);
}
