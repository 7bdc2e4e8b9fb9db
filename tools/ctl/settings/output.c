#include "ctl/settings/output.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/jsonline.h"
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

int output_profile(const struct cli *cli, const struct settings *settings, unsigned int flags)
{
	char *text;

	if (cli->json) {
		jsonline_print(profile_to_json(settings, flags));
		return CLI_OK;
	}
	text = cli_need(profile_write(settings, flags));
	fputs(text, stdout);
	free(text);
	return CLI_OK;
}
