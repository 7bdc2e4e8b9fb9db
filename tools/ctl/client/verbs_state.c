/* The verbs that say how the bridge is doing. */
#include "ctl/verb.h"

/* Unlike those of other verbs, the warnings here are what was asked for. */
static int run_status(struct call *call)
{
	struct reply reply = { 0 };
	int error = client_request(&call->client, &reply, "status");

	if (!error)
		reply_print(&reply, &call->cli);
	reply_free(&reply);
	return error ? call_fail(call) : CLI_OK;
}

static int run_counters(struct call *call)
{
	return call_relay(call, call->verb->name, call_join(call, 0));
}

static const struct verb verbs[] = {
	{
		.name = "status",
		.usage = "",
		.summary = "Show the link, the buses and any warnings",
		.details = "It succeeds whenever the daemon answers, even with link=down.",
		.examples = { "status", "status | grep -qx link=up" },
		.run = run_status,
	},
	{
		.name = "counters",
		.usage = "",
		.summary = "Show the counters of the bridge and the module",
		.examples = { "counters", "counters | grep dropped" },
		.run = run_counters,
	},
	{
		.name = "counters reset",
		.usage = "[NAME]",
		.summary = "Set counters to 0",
		.details = "NAME is a counter or a prefix. The module cannot clear module.can.*.",
		.examples = { "counters reset", "counters reset module.lin" },
		.max = 1,
		.operands = { OPERAND_COUNTER },
		.run = run_counters,
	},
	{ 0 },
};

const struct verb_group state_verbs = { "State", verbs };
