#include "control/verbs.h"

#include <errno.h>
#include <strings.h>

static verb_fn verb_help;

static const struct verb general_verbs[] = {
	{ "help", NULL, verb_help, "list the verbs" },
	{ "status", NULL, verb_status, "show the state of the link and the buses" },
	{ "counters", "[reset [NAME]]", verb_counters, "show or clear the counters" },
	{ 0 },
};

static const struct verb *const groups[] = {
	general_verbs,
	setting_verbs,
	frame_verbs,
	module_verbs,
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
	for (size_t i = 0; i < ARRAY_SIZE(groups); i++)
		for (const struct verb *verb = groups[i]; verb->name; verb++)
			client_value(client, verb->name, "%s%s%s: %s", verb->name,
				     verb->arguments ? " " : "",
				     verb->arguments ? verb->arguments : "", verb->help);
	client_ok(client);
}

static const struct verb *find_verb(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(groups); i++)
		for (const struct verb *verb = groups[i]; verb->name; verb++)
			if (!strcasecmp(name, verb->name))
				return verb;
	return NULL;
}

static void run(struct client *client, char *name, char *rest)
{
	const struct verb *verb = find_verb(name);

	if (!verb)
		client_error(client, "verb", "unknown verb %.64s (help lists them)", name);
	else if (*rest && !verb->arguments)
		client_error(client, "usage", "%s takes no arguments", verb->name);
	else
		verb->run(client, rest);
}

static void forget(struct client *client)
{
	line_forget_client(client);
	frames_forget_client(client);
}

const struct client_ops verbs_client_ops = {
	.run = run,
	.awaits_another = lock_is_awaited,
	.leaves = forget,
};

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
