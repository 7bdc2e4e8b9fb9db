#include "ctl/lin/target.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "common/arg.h"
#include "lin/lookup.h"

#define TIMEOUT_MAX_US (3600 * US_PER_S)
#define GAP_MAX_US     (900 * US_PER_MS) /* a node gives up on a request after a gap of 1 s */

int target_read_times(const struct call *call, struct transfer_timing *timing)
{
	const char *timeout = call_option(call, "timeout"), *gap = call_option(call, "gap");
	const struct cli *cli = &call->cli;

	if (arg_time(cli, "--timeout", timeout, TIME_MS, true, &timing->timeout) ||
	    arg_time(cli, "--gap", gap, TIME_MS, true, &timing->gap))
		return CLI_USAGE;
	if (timeout && (timing->timeout < US_PER_MS || timing->timeout > TIMEOUT_MAX_US))
		return cli_usage(cli, "--timeout must be 1 to 3600000 ms, such as 2s or 500ms");
	if (gap && timing->gap > GAP_MAX_US)
		return cli_usage(cli, "--gap must be 0 to 900 ms, such as 20ms");
	return CLI_OK;
}

/* Decimal or 0x like every number, or a hex byte that can be nothing else: 0A, 7f. */
static bool read_nad(const char *text, uint8_t *nad)
{
	uint64_t number;
	int error = text_to_number(text, UINT8_MAX, &number);

	if (!error)
		*nad = number;
	return !error ||
	       (error == -EINVAL && isxdigit((uint8_t)*text) && text_to_bytes(text, nad, 1) == 1);
}

static int check_nad(const struct cli *cli, const char *text, uint8_t nad, bool may_change)
{
	if (nad == NAD_SLEEP)
		return cli_usage(cli, "NAD 0 is the command to sleep (use lin sleep)");
	return arg_check_padding(cli, "the NAD", text, may_change);
}

static int take_node(struct target *target, const struct cli *cli)
{
	const struct ldf_node *node = target->node;
	const char *path = target->description.path;

	if (node == target->description.ldf->master)
		return cli_fail(cli, "name", "%s is the master in %s, and only a slave has a NAD",
				node->name, path);
	if (node->nad == LDF_NONE || node->nad == NAD_SLEEP)
		return cli_fail(cli, "file", "%s:%u: %s has no configured_NAD (give its NAD)", path,
				node->line, node->name);
	target->nad = node->nad;
	target->timing = transfer_timing_of(&node->timing);
	return CLI_OK;
}

/* The nodes that may be behind a NAD get the time that they need, and never less than is usual. */
static void allow_for_nodes(struct target *target)
{
	const struct ldf *ldf = target->description.ldf;
	struct ldf_timing slowest = LDF_DEFAULT_TIMING;

	for (size_t i = 0; ldf && i < ldf->node_count; i++) {
		const struct ldf_node *node = ldf->nodes[i];

		if (target->nad != node->nad && target->nad != node->initial_nad &&
		    target->nad != NAD_WILDCARD)
			continue;
		slowest.p2_min = MAX(slowest.p2_min, node->timing.p2_min);
		slowest.st_min = MAX(slowest.st_min, node->timing.st_min);
		slowest.n_cr = MAX(slowest.n_cr, node->timing.n_cr);
	}
	target->timing = transfer_timing_of(&slowest);
}

static int refuse_nad(const struct cli *cli, const char *text, const char *hint)
{
	return cli_usage(cli, "the NAD must be 1 to 255, or 0x01 to 0xFF, not '%.64s'%s", text,
			 hint);
}

/* A node may have a name that is also a hex byte, such as AC, and then the name counts. */
static int resolve(struct target *target, const struct cli *cli, const char *text, bool is_nad)
{
	const struct ldf *ldf = target->description.ldf;
	struct why why;

	if (!ldf && !is_nad)
		return refuse_nad(cli, text, " (a node's name needs load FILE or --ldf FILE)");
	if (ldf && !(is_nad && isdigit((uint8_t)*text))) {
		target->node = lookup_node(ldf, text, &why);
		if (target->node)
			return take_node(target, cli);
		if (!is_nad)
			return cli_fail(cli, "name", "%s %s", target->description.path, why.text);
	}
	allow_for_nodes(target);
	return CLI_OK;
}

static bool is_meant_as_number(const char *text)
{
	return !isalpha((uint8_t)*text) && !text[strspn(text, "+-.,0123456789abcdefABCDEFxXh")];
}

/* What is wrong with the command line is said before the daemon is asked for its LDF. */
int target_find(struct target *target, struct call *call, const char *text, bool may_change)
{
	const struct cli *cli = &call->cli;
	bool is_nad;
	int status;

	*target = (struct target){ 0 };
	is_nad = read_nad(text, &target->nad);
	if (!is_nad && is_meant_as_number(text))
		return refuse_nad(cli, text, "");
	if (target_read_times(call, &target->timing) ||
	    (is_nad && check_nad(cli, text, target->nad, may_change)))
		return CLI_USAGE;
	status = description_open(&target->description, call, false);
	if (status == CLI_OK)
		status = resolve(target, cli, text, is_nad);
	return status == CLI_OK ? target_read_times(call, &target->timing) : status;
}
