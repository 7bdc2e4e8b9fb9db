#include "ctl/settings/output.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/jsonline.h"
#include "common/outfile.h"
#include "ctl/client/typed.h"
#include "pcanlin/value.h"

static json_t *profile_to_json(const struct settings *settings, unsigned int flags)
{
	json_t *object = cli_need(json_pack("{si}", "profile.version", PROFILE_VERSION));
	json_t *unknown = cli_need(json_array());
	char name[KEY_NAME_SIZE], value[VALUE_SIZE];

	for_each_key(key) {
		if (settings_has(settings, key))
			typed_add(object, key, value_format(settings, key, value));
		else if (!key_is_bridge(key))
			json_array_append_new(unknown, json_string(key_name(key, name)));
	}
	if (flags & PROFILE_MARK_UNKNOWN)
		json_object_set(object, "unknown", unknown);
	json_decref(unknown);
	return object;
}

static char *profile_to_text(const struct cli *cli, const struct settings *settings,
			     unsigned int flags)
{
	return cli->json ? jsonline_text(profile_to_json(settings, flags)) :
			   cli_need(profile_write(settings, flags));
}

static const char *file_of(const struct call *call)
{
	const char *path = call_option(call, "output");

	return path && !outfile_is_stdout(path) ? path : NULL;
}

int output_check(const struct call *call)
{
	struct why why;

	if (file_of(call) && outfile_check(file_of(call), &why))
		return cli_fail(&call->cli, "file", "%s", why.text);
	return CLI_OK;
}

int output_profile(const struct cli *cli, const struct settings *settings, unsigned int flags)
{
	char *text = profile_to_text(cli, settings, flags);

	fputs(text, stdout);
	free(text);
	return CLI_OK;
}

int output_save(const struct call *call, const struct settings *settings, unsigned int flags)
{
	struct why why;
	char *text;
	int error;

	if (!file_of(call))
		return output_profile(&call->cli, settings, flags);
	text = profile_to_text(&call->cli, settings, flags);
	error = outfile_write(file_of(call), text, strlen(text), &why);
	free(text);
	return error ? cli_fail(&call->cli, "file", "%s", why.text) : CLI_OK;
}
