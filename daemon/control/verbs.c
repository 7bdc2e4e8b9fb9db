#include "control/verbs.h"

#include <errno.h>
#include <strings.h>

static verb_fn verb_help;

static const struct verb {
	const char *name;
	const char *arguments; /* NULL if it takes none */
	verb_fn *run;
	const char *help;
} verbs[] = {
	{ "help", NULL, verb_help, "list the verbs" },
	{ "status", NULL, verb_status, "show the state of the link and the buses" },
	{ "get", "[KEY or PREFIX]", verb_get, "read settings" },
	{ "set", "KEY VALUE", verb_set, "change a setting" },
	{ "stage", "KEY VALUE", verb_stage, "hold a setting for commit" },
	{ "commit", NULL, verb_commit, "apply all that is staged, or nothing" },
	{ "discard", NULL, verb_discard, "drop what is staged" },
	{ "counters", "[reset [NAME]]", verb_counters, "show or clear the counters" },
	{ "send", "can|lin FRAME", verb_send, "send a frame, such as 123#0A0B0C" },
	{ "monitor", "[can|lin]", verb_monitor, "stream frames" },
	{ "trace", NULL, verb_trace, "stream the serial traffic" },
	{ "flash", NULL, verb_flash, "store the settings in the module" },
	{ "reset", NULL, verb_reset, "reboot the module" },
	{ "defaults", NULL, verb_defaults, "give the module its factory settings" },
	{ "raw", "HEX", verb_raw, "send a command by its bytes" },
	{ "lin", "lock|unlock|probe ID", verb_lin, "serve LIN tools" },
};

static const struct {
	int error;
	const char *code;
} job_errors[] = {
	{ -ENOLINK, "link" },	   { -ERANGE, "range" },      { -EREMOTEIO, "refused" },
	{ -ETIMEDOUT, "timeout" }, { -ECOMM, "unconfirmed" },
};

static void verb_help(struct client *client, char *rest)
{
	for (const struct verb *verb = verbs; verb < verbs + ARRAY_SIZE(verbs); verb++)
		client_value(client, verb->name, "%s%s%s: %s", verb->name,
			     verb->arguments ? " " : "", verb->arguments ? verb->arguments : "",
			     verb->help);
	client_ok(client);
}

static const struct verb *find_verb(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++)
		if (!strcasecmp(name, verbs[i].name))
			return &verbs[i];
	return NULL;
}

void verbs_run(struct client *client, char *name, char *rest)
{
	const struct verb *verb = find_verb(name);

	if (!verb)
		client_error(client, "verb", "unknown verb %.64s (help lists them)", name);
	else if (*rest && !verb->arguments)
		client_error(client, "usage", "%s takes no arguments", verb->name);
	else
		verb->run(client, rest);
}

struct client *verbs_client_if_done(struct job *job)
{
	struct client *client = container_of(job, struct client, job);
	const char *code = "link";

	if (!job->error)
		return client;
	for (size_t i = 0; i < ARRAY_SIZE(job_errors); i++)
		if (job_errors[i].error == job->error)
			code = job_errors[i].code;
	client_error(client, code, "%s", job->why.text);
	return NULL;
}

static void on_done(struct job *job)
{
	struct client *client = verbs_client_if_done(job);

	if (client)
		client_ok(client);
}

void verbs_submit(struct client *client, struct job job)
{
	client->job = job;
	if (!job.done)
		client->job.done = on_done;
	module_submit(&client->control->bridge->module, &client->job);
}
