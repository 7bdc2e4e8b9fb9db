/* The control socket's verbs. Each gets the rest of its line, which lives until it returns. */
#pragma once

#include "control/client.h"

typedef void verb_fn(struct client *client, char *rest);

/* A group of verbs is an array of these, ended by one without a name. */
struct verb {
	const char *name;
	const char *arguments; /* NULL if it takes none */
	verb_fn *run;
	const char *help;
};

/* verbs.c */
extern const struct client_ops verbs_client_ops;

/* Runs a job for the client. Without a done(), the answer is a plain OK or ERR. */
void verbs_submit(struct client *client, struct job job);

/* The job's client, or NULL if the job failed, which the client has then been told. */
struct client *verbs_client_if_done(struct job *job);

/* verbs_status.c */
verb_fn verb_status, verb_counters;
void reply_warnings(struct client *client, const struct settings *changes);

/* verbs_settings.c */
extern const struct verb setting_verbs[];

/* verbs_module.c */
extern const struct verb module_verbs[];

/* verbs_loan.c */
verb_fn verb_line;
void line_forget_client(struct client *client);

/* verbs_frames.c */
extern const struct verb frame_verbs[];
void frames_forget_client(struct client *client);
bool lock_is_awaited(const struct client *client);
