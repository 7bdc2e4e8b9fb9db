#include "ctl/lin/role.h"

#include <errno.h>

#include "../../../lib/lin/role.h"
#include "ctl/lin/description.h"
#include "lin/table.h"

struct place {
	const struct cli *cli;
	const char *path;
};

static void show_remark(void *context, unsigned int line, const char *text)
{
	const struct place *place = context;

	cli_warn(place->cli, "%s:%u: %s", place->path, line, text);
}

static int fill(const struct call *call, const char *path, struct role *role,
		struct settings *settings)
{
	const char *node = call_option(call, "node"), *table = call_option(call, "schedule");
	struct place place = { &call->cli, path };
	struct remarks remarks = { show_remark, &place, 0 };
	struct why why;
	int error = node ? role_add_nodes(role, node, &why) : 0;

	if (!error && table)
		error = role_set_table(role, table, &why);
	if (error == -EPERM)
		return cli_usage(&call->cli, "%s", why.text);
	if (error)
		return cli_fail(&call->cli, "name", "%s %s", path, why.text);
	role_settings(role, settings, &remarks);
	if (role->table && table_nearest(role->table, settings, &remarks))
		return cli_fail(&call->cli, "file", "%s:%u: %s has no slot that the module can run",
				path, role->table->line, role->table->name);
	return CLI_OK;
}

int role_read(const struct call *call, const char *path, const struct textfile *file,
	      struct settings *settings)
{
	struct ldf *ldf = description_parse(&call->cli, path, file);
	struct role role = { .ldf = ldf };
	int status = ldf ? fill(call, path, &role, settings) : CLI_FAILED;

	ldf_free(ldf);
	return status;
}

void role_replace(const struct cli *cli, struct settings *settings, const struct settings *now)
{
	role_take_over(settings, now);
	if (settings_has(now, KEY(LIN_ACTIVE)) && !settings_get(now, KEY(LIN_ACTIVE)))
		cli_warn(cli, "the module takes no part in the LIN bus (set lin.active on)");
}
