/* What the files of this folder share: the steps of the jobs, and the module's transitions. */
#pragma once

#include "module/module.h"

/* programs.c: the steps of each enum job_kind */
extern const struct program programs[JOB_KINDS];

/* module.c */
void module_enter(struct module *module, enum module_state state, const char *reason);
void module_lose(struct module *module, enum module_state state, const char *reason);
void module_learn(struct module *module, const struct pcanlin_frame *request,
		  const struct pcanlin_frame *reply);
void module_await_restart(struct module *module, struct job *job);

/* events.c */
extern const struct link_ops module_link_ops;

/* wanted.c */
void wanted_reset(struct module *module);
void wanted_add(struct module *module, const struct settings *changes, bool by_key);
void wanted_apply(struct module *module);

/* health.c */
void health_init(struct module *module, struct event_base *base);
void health_follow_state(struct module *module);
void health_note_boot_values(struct module *module, const struct settings *values);
void health_probe(struct module *module);
void health_watch_for_banner(struct module *module, const uint8_t *bytes, size_t size);
step_fn step_choose_sentinel, step_doubt_after_loss, step_check_health, step_expect;

/* search.c */
step_fn step_search, step_read_hardware, step_expire_owner, step_adopt_owner, step_go_up;
step_fn step_search_again;

/* overrides.c */
void overrides_apply(const struct module *module, struct settings *goal);
step_fn step_set_working_baud, step_set_owner_line, step_switch_line;
step_fn step_write_owner_masks, step_write_owner_values, step_write_overrides;

/* read.c */
void module_expire(struct module *module, uint64_t registers);
void module_skip_refused_read(struct module *module);
step_fn step_expire_asked, step_expire_written, step_read;

/* apply.c */
step_fn step_aim_at_changes, step_aim_at_wanted, step_aim_at_view, step_aim_back, step_aim_again;
step_fn step_write, step_write_leniently, step_accept_changes;

/* service.c */
step_fn step_flash, step_note_flash, step_begin_release, step_end_release;
step_fn step_restart_if_asked;
step_fn step_raw, step_aim_at_raw, step_report_raw;
step_fn step_read_counters, step_clear_counters;
