#include "ctl/client/typed.h"

#include <stdio.h>
#include <string.h>

#include "common/cli.h"
#include "common/jsonline.h"
#include "pcanlin/bitrate.h"
#include "pcanlin/value.h"

#define BTR_PREFIX "btr:"

/* These take text, not struct settings: a module may hold a value that is out of range. */
static json_t *to_boolean(const char *text)
{
	bool value;

	return text_to_bool(text, &value) ? json_null() : json_boolean(value);
}

static json_t *to_number(const char *text)
{
	uint64_t value;

	return text_to_number(text, INT64_MAX, &value) ? json_null() :
							 json_integer((json_int_t)value);
}

static const char *btr_of(const char *text)
{
	return strncmp(text, BTR_PREFIX, strlen(BTR_PREFIX)) ? NULL : text + strlen(BTR_PREFIX);
}

static json_t *to_bitrate(const char *text)
{
	uint64_t btr;

	if (btr_of(text) && !text_to_number(btr_of(text), UINT16_MAX, &btr))
		return json_integer(bitrate_from_btr(btr));
	return to_number(text);
}

static json_t *to_data(const char *text)
{
	uint8_t bytes[PCANLIN_DATA_MAX];
	int count = text_to_bytes(text, bytes, sizeof(bytes));

	return count < 0 ? json_null() : jsonline_hex(bytes, count);
}

static json_t *to_slot(const char *text)
{
	char id[16];
	int length = (int)strcspn(text, ":");

	snprintf(id, sizeof(id), "%.*s", length, text);
	return json_pack("{soso}", "id", to_number(id), "ms",
			 to_number(text + length + !!text[length]));
}

static json_t *to_list(const char *text, json_t *(*convert)(const char *text))
{
	json_t *list = cli_need(json_array());
	char copy[VALUE_SIZE];
	char *rest = copy;

	snprintf(copy, sizeof(copy), "%s", strcmp(text, "none") ? text : "");
	while (*rest)
		json_array_append_new(list, convert(text_next_word(&rest)));
	return list;
}

static json_t *to_words(const char *text)
{
	return to_list(text, jsonline_string);
}

static json_t *to_schedule(const char *text)
{
	return to_list(text, to_slot);
}

static const struct type {
	const char *name;
	json_t *(*convert)(const char *text);
} types[] = {
	[VALUE_BOOL] = { "boolean", to_boolean },
	[VALUE_CHOICE] = { "string", jsonline_string },
	[VALUE_NUMBER] = { "number", to_number },
	[VALUE_MILLISECONDS] = { "number", to_number },
	[VALUE_HEX] = { "number", to_number },
	[VALUE_RATE] = { "number", to_number },
	[VALUE_BAUD] = { "number", to_number },
	[VALUE_CAN_BITRATE] = { "number", to_bitrate },
	[VALUE_FORWARD] = { "array", to_words },
	[VALUE_SCHEDULE] = { "array", to_schedule },
	[VALUE_DATA] = { "string", to_data },
	[VALUE_PATH] = { "string", jsonline_string },
	[VALUE_NAMES] = { "string", jsonline_string },
	[VALUE_INTERFACE] = { "string", jsonline_string },
};

/* A number that may also be a word, such as "auto", is always a string. */
static const struct type *type_of(struct key key)
{
	const struct setting *setting = key_setting(key);

	return &types[setting->words[0] ? VALUE_CHOICE : setting->type];
}

json_t *typed_value(struct key key, const char *text)
{
	return cli_need(type_of(key)->convert(text));
}

void typed_add(json_t *object, struct key key, const char *text)
{
	char name[KEY_NAME_SIZE];

	json_object_set_new(object, key_name(key, name), typed_value(key, text));
	if (key.index == KEY_CAN_BITRATE && btr_of(text))
		json_object_set_new(object, "can.btr", jsonline_string(btr_of(text)));
}

const char *typed_name(struct key key)
{
	return type_of(key)->name;
}
