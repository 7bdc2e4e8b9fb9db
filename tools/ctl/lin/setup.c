#include "ctl/lin/setup.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "ctl/lin/description.h"
#include "ctl/lin/master.h"
#include "lin/role.h"
#include "lin/table.h"

#define TEXT_PER_REQUEST 2000 /* bytes, which as hex fit the socket's line */

struct setup {
	const char *path;
	char *text;
	size_t size;
	struct ldf *ldf;
	struct role role;
	enum {
		SETUP_UNKNOWN,	 /* the daemon knows nothing of LDFs */
		SETUP_TOO_LARGE, /* it takes the settings, and forgets the file that it had */
		SETUP_TAKEN,
	} text_state;
};

int setup_refuse_options(const struct call *call, const char *path)
{
	if (call_option(call, "node") || call_option(call, "all-but") ||
	    call_option(call, "schedule"))
		return cli_usage(&call->cli,
				 "--node, --all-but and --schedule need an LDF, and %s is none",
				 path);
	return CLI_OK;
}

/* Joins the arguments of an option that may be repeated. */
static int gather(const struct call *call, const char *option, char *names, size_t size)
{
	const char *name;

	*names = '\0';
	for (int i = 0; (name = call_option_at(call, option, i)); i++) {
		if (!name[strspn(name, ", \t")])
			return cli_usage(&call->cli, "--%s needs the name of a node", option);
		if (strlen(names) + strlen(name) + 2 > size)
			return cli_usage(&call->cli,
					 "the names after --%s have more than %zu bytes", option,
					 size - 2);
		text_append(names, size, "%s ", name);
	}
	return CLI_OK;
}

static int choose_role(struct setup *setup, const struct call *call)
{
	char played[PCANLIN_LINE_MAX], real[PCANLIN_LINE_MAX];
	const char *table = call_option(call, "schedule");
	const struct cli *cli = &call->cli;
	struct role *role = &setup->role;
	struct why why;
	int error;

	if (gather(call, "node", played, sizeof(played)) ||
	    gather(call, "all-but", real, sizeof(real)))
		return CLI_USAGE;
	if (*played && *real)
		return cli_usage(cli, "give --node or --all-but, not both");
	error = *real ? role_add_all_but(role, real, &why) : role_add_nodes(role, played, &why);
	if (!error && *real && !role->node_count)
		return cli_usage(cli, "--all-but leaves no node of %s for the module", setup->path);
	if (!error && table)
		error = role_set_table(role, table, &why);
	if (error == -EPERM)
		return cli_usage(cli, "%s (%s %s)", why.text,
				 *real ? "leave out --schedule for the real" : "add --node",
				 role->ldf->master ? role->ldf->master->name : "MASTER");
	if (error)
		return cli_fail(cli, error == -E2BIG ? "limit" : "name", "%s %s", setup->path,
				why.text);
	if (role->table && !role->table->slot_count)
		return cli_fail(cli, "file", "%s:%u: %s has no slots", setup->path,
				role->table->line, role->table->name);
	if (*real && !table && role_plays(role, role->ldf->master))
		cli_warn(
			cli,
			"the module plays the master, but sends no header yet (add --schedule TABLE)");
	return CLI_OK;
}

int setup_read(struct setup **result, const struct call *call, const char *path,
	       const struct textfile *file, struct settings *settings)
{
	struct setup *setup = cli_need(calloc(1, sizeof(*setup)));
	struct description_remarks remarks;
	int status;

	*result = NULL;
	setup->path = path;
	setup->role.ldf = setup->ldf = description_parse(&call->cli, path, file);
	status = setup->ldf ? choose_role(setup, call) : CLI_FAILED;
	if (status != CLI_OK) {
		setup_free(setup);
		return status;
	}
	role_settings(&setup->role, settings,
		      description_remarks_start(&remarks, &call->cli, path));
	description_remarks_end(&remarks);
	setup->size = file->size;
	setup->text = memcpy(cli_need(malloc(file->size + 1)), file->data, file->size);
	*result = setup;
	return CLI_OK;
}

void setup_free(struct setup *setup)
{
	if (!setup)
		return;
	ldf_free(setup->ldf);
	free(setup->text);
	free(setup);
}

int setup_check_alone(const struct setup *setup, const struct cli *cli)
{
	const struct ldf_schedule *table = setup->role.table;
	struct settings ignored = { 0 };
	struct description_remarks remarks;
	int error;

	if (!table)
		return CLI_OK;
	error = table_nearest(table, &ignored,
			      description_remarks_start(&remarks, cli, setup->path));
	description_remarks_end(&remarks);
	if (error)
		return cli_fail(cli, "file", "%s:%u: %s has no slot that the module can run",
				setup->path, table->line, table->name);
	return CLI_OK;
}

/* A daemon that cannot take the file still takes its settings. Fails as the client does. */
static int hand_over(struct setup *setup, struct call *call)
{
	char hex[2 * TEXT_PER_REQUEST + 1];
	int error = 0;

	for (size_t at = 0; !error && at < setup->size; at += TEXT_PER_REQUEST) {
		text_from_bytes(hex, sizeof(hex), (const uint8_t *)setup->text + at,
				MIN(TEXT_PER_REQUEST, setup->size - at), "");
		error = client_request(&call->client, NULL, "lin text %s", hex);
	}
	if (!error)
		setup->text_state = SETUP_TAKEN;
	if (error != -EREMOTEIO)
		return error;
	if (master_failed_with(call, "limit")) {
		setup->text_state = SETUP_TOO_LARGE;
		cli_warn(&call->cli, "the daemon will not remember %s: %s", setup->path,
			 call->client.why.text);
	}
	return 0;
}

/* Returns 1 if the daemon runs a table that the module cannot. Fails as the client does. */
static int daemon_may_schedule(const struct setup *setup, struct call *call)
{
	struct reply reply = { 0 };
	const char *scheduler;
	int result;

	if (setup->text_state != SETUP_TAKEN)
		return 0;
	result = client_request(&call->client, &reply, "get bridge.scheduler");
	scheduler = reply_find(&reply, "bridge.scheduler");
	if (!result)
		result = scheduler && strcmp(scheduler, "module") != 0;
	reply_free(&reply);
	return result;
}

int setup_prepare(struct setup *setup, struct call *call, struct settings *settings,
		  const struct settings *now)
{
	const struct ldf_schedule *table = setup->role.table;
	const struct cli *cli = &call->cli;
	int by_daemon;

	if (settings_has(settings, KEY(LIN_TIMEOUT_LENGTH8)) &&
	    !settings_has(now, KEY(LIN_TIMEOUT_LENGTH8)))
		cli_warn(
			cli,
			"at %u bit/s long frames may time out, and this firmware lacks the lin.timeout keys",
			setup->ldf->bitrate);
	role_take_over(settings, now);
	if (hand_over(setup, call))
		return call_fail(call);
	if (!table || table_is_exact(table))
		return CLI_OK;
	by_daemon = daemon_may_schedule(setup, call);
	if (by_daemon < 0)
		return call_fail(call);
	if (!by_daemon)
		return setup_check_alone(setup, cli);
	if (cli->terminal && !cli->json)
		cli_note(
			cli,
			"the daemon sends the headers of %s, which the module alone cannot run as written",
			table->name);
	return CLI_OK;
}

/* The daemon only shows the path, to users who may be in another folder. */
static void add_path(char *request, size_t size, const char *path)
{
	char absolute[PATH_MAX], hex[2 * BRIDGE_TEXT_SIZE];

	if (strcmp(path, "-") != 0 && realpath(path, absolute))
		path = absolute;
	if (strlen(path) >= BRIDGE_TEXT_SIZE)
		path = strrchr(path, '/') + 1;
	text_append(request, size, " ldf=%s",
		    text_from_bytes(hex, sizeof(hex), (const uint8_t *)path, strlen(path), ""));
}

int setup_commit(const struct setup *setup, struct call *call, struct reply *reply)
{
	const struct role *role = &setup->role;
	char request[2 * PCANLIN_LINE_MAX] = "lin load";

	if (setup->text_state == SETUP_UNKNOWN)
		return client_request(&call->client, reply, "commit");
	if (setup->text_state == SETUP_TOO_LARGE)
		return client_request(&call->client, reply, "%s", request);
	add_path(request, sizeof(request), setup->path);
	for (size_t i = 0; i < role->node_count; i++)
		text_append(request, sizeof(request), "%s%s",
			    i ? "," : " nodes=", role->nodes[i]->name);
	if (role->table)
		text_append(request, sizeof(request), " table=%s", role->table->name);
	return client_request(&call->client, reply, "%s", request);
}
