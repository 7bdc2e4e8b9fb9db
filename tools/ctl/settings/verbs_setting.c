/* The verbs that read, change and explain settings one by one. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/jsonline.h"
#include "ctl/client/typed.h"
#include "ctl/verb.h"
#include "pcanlin/doubt.h"
#include "pcanlin/value.h"

static int run_get(struct call *call)
{
	const char *pattern = call_join(call, 0);
	struct reply reply = { 0 };
	int error = client_request(&call->client, &reply, "get %s", pattern);
	struct why why;
	struct key key;

	if (doubt_key(pattern, &why))
		cli_warn(&call->cli, "%s", why.text);
	if (!error && !call->cli.json && reply.count == 1 && !key_parse(pattern, &key, &why)) {
		char *safe = cli_escape(reply.values[0].text);

		puts(safe);
		free(safe);
	} else if (!error) {
		reply_print(&reply, &call->cli);
	}
	reply_free(&reply);
	return error ? call_fail(call) : CLI_OK;
}

static void warn_of_doubts(const struct cli *cli, const char *name, const char *value)
{
	struct why why;
	struct key key;

	if (doubt_key(name, &why))
		cli_warn(cli, "%s", why.text);
	if (!key_parse(name, &key, &why) && doubt_value(key, value, &why))
		cli_warn(cli, "%s", why.text);
}

/* The reply has the warnings for a bridge key. None is about these types, which scripts set often.
 */
static bool needs_check(const char *name)
{
	enum value_type type;
	struct why why;
	struct key key;

	if (key_parse(name, &key, &why) || key_is_bridge(key))
		return false;
	type = key_setting(key)->type;
	return type != VALUE_DATA && type != VALUE_SCHEDULE && type != VALUE_NUMBER &&
	       type != VALUE_CAN_BITRATE;
}

static int set(struct call *call, const char *key, const char *value)
{
	struct client *client = &call->client;
	struct reply reply = { 0 };
	int error;

	wait_defer_interrupt();
	error = client_request(client, &reply, "set %s %s", key, value);
	/* The change is made, whether or not its warnings can be had. */
	if (!error && needs_check(key) && !client_request(client, NULL, "stage %s %s", key, value))
		client_request(client, &reply, "check");
	return call_conclude(call, "set", &reply, error);
}

/* An "=" is taken too, since that is how get, pcanlind -s and a profile write a setting. */
static int run_set(struct call *call)
{
	const char *first = call->words[0];
	size_t length = strcspn(first, "= \t");
	char after = first[length + strspn(first + length, " \t")];
	char *text, *value, *key;
	int status;

	if (!length || (first[length] && after != '='))
		return cli_usage(&call->cli, "a key is one word, such as can.bitrate");
	if (!first[length] && call->count < 2)
		return cli_usage(&call->cli, "%.64s needs a value ('' is the empty one)", first);

	value = text = cli_need(strdup(call_join(call, 0)));
	key = text_next_key(&value);
	warn_of_doubts(&call->cli, key, value);
	status = set(call, key, value);
	free(text);
	return status;
}

static bool row_matches(struct key row, const char *pattern)
{
	if (!strncmp(key_setting(row)->name, pattern, strlen(pattern)))
		return true;
	for (struct key key = row; key.id < (key_is_frame(row) ? LIN_IDS : 1); key.id++)
		if (key_matches(key, pattern))
			return true;
	return false;
}

static json_t *row_to_json(struct key key)
{
	const struct setting *setting = key_setting(key);
	char range[VALUE_SIZE];

	return json_pack("{ssssssssss}", "key", setting->name, "type", typed_name(key), "range",
			 value_range(key, range), "default", setting->initial, "help",
			 setting->help);
}

/* Four columns would not fit a terminal, so there each key has two lines. */
static void print_row(const struct cli *cli, struct key key)
{
	const struct setting *setting = key_setting(key);
	char range[VALUE_SIZE];

	value_range(key, range);
	if (cli->terminal)
		printf("%-24s %s\n%-24s   %s; default %s\n", setting->name, setting->help, "",
		       range, setting->initial);
	else
		printf("%s=%s; default %s; %s\n", setting->name, range, setting->initial,
		       setting->help);
}

static int run_keys(struct call *call)
{
	const char *pattern = call_join(call, 0);
	json_t *rows = cli_need(json_array());
	int status = CLI_OK;
	struct why why;
	struct key key;

	for (key = (struct key){ 0, 0 }; key.index < SETTING_COUNT; key.index++) {
		if (!row_matches(key, pattern))
			continue;
		json_array_append_new(rows, row_to_json(key));
		if (!call->cli.json)
			print_row(&call->cli, key);
	}
	if (!json_array_size(rows) && key_parse(pattern, &key, &why))
		status = cli_fail(&call->cli, "key", "%s", why.text);
	else if (call->cli.json)
		jsonline_print(json_pack("{sO}", "keys", rows));
	json_decref(rows);
	return status;
}

static const struct verb verbs[] = {
	{
		.name = "get",
		.usage = "[KEY | PREFIX]",
		.summary = "Read settings",
		.details = "For one whole key it prints the bare value.",
		.examples = { "get can.bitrate", "get lin.frame.0x10", "--json get can" },
		.max = 1,
		.operands = { OPERAND_KEY },
		.run = run_get,
	},
	{
		.name = "set",
		.usage = "KEY VALUE...",
		.summary = "Change a setting, in the module's RAM",
		.details =
			"It has taken effect when the command ends. Only flash makes it permanent.",
		.examples = { "set can.bitrate 250k", "set lin.schedule 0x10:50 0x21:300",
			      "set lin.frame.0x10.data 11 22 33" },
		.min = 1,
		.max = VERB_MANY,
		.operands = { OPERAND_KEY, OPERAND_VALUE },
		.run = run_set,
	},
	{
		.name = "keys",
		.usage = "[PREFIX]",
		.summary = "List all keys with their ranges and defaults",
		.details = "ID stands for a LIN ID, 0x00 to 0x3F. It needs no daemon.",
		.examples = { "keys", "keys lin.timeout" },
		.max = 1,
		.operands = { OPERAND_KEY },
		.run = run_keys,
	},
	{ 0 },
};

const struct verb_group setting_verbs = { "Settings", verbs };
