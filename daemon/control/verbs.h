/* The control socket's verbs. Each gets the rest of its line, which lives until it returns. */
#pragma once

#include "control/client.h"

typedef void verb_fn(struct client *client, char *rest);

/* verbs.c */
void verbs_run(struct client *client, char *name, char *rest);

/* Runs a job for the client. Without a done(), the answer is a plain OK or ERR. */
void verbs_submit(struct client *client, struct job job);

/* The job's client, or NULL if the job failed, which the client has then been told. */
struct client *verbs_client_if_done(struct job *job);

/* verbs_status.c */
verb_fn verb_status, verb_counters;
void reply_warnings(struct client *client, const struct settings *about);

/* verbs_settings.c */
verb_fn verb_get, verb_set, verb_stage, verb_commit, verb_discard;

/* verbs_module.c */
verb_fn verb_flash, verb_reset, verb_defaults, verb_raw;

/* verbs_frames.c */
verb_fn verb_send, verb_monitor, verb_trace, verb_lin;
bool lock_is_awaited(const struct client *client);
void lock_release(struct client *client);
