#include "support.h"

#include <stdlib.h>

void assert_same_can(const struct pcanlin_can *a, const struct pcanlin_can *b)
{
	ck_assert(a->id == b->id && a->extended == b->extended && a->remote == b->remote);
	ck_assert_uint_eq(a->length, b->length);
	ck_assert_mem_eq(a->data, b->data, sizeof(a->data));
}

void assert_same_settings(const struct settings *a, const struct settings *b)
{
	char name[KEY_NAME_SIZE];

	for_each_key(key)
		if (!settings_agree(a, b, key))
			ck_abort_msg("%s differs", key_name(key, name));
}

struct bytes hex(const char *text)
{
	struct bytes bytes = { 0 };

	while (*text) {
		char *end;

		ck_assert_uint_lt(bytes.size, sizeof(bytes.data));
		bytes.data[bytes.size++] = strtoul(text, &end, 16);
		ck_assert_msg(end > text, "not hex: %s", text);
		text = end;
	}
	return bytes;
}

struct string hex_of(const uint8_t *data, size_t size)
{
	struct string string;

	text_from_bytes(string.text, sizeof(string.text), data, size, " ");
	return string;
}

static struct pcanlin_frame decode(enum pcanlin_direction direction, const char *text)
{
	struct bytes bytes = hex(text);
	struct pcanlin_frame frame;

	ck_assert_msg(pcanlin_decode(direction, bytes.data, bytes.size, &frame) == (int)bytes.size,
		      "not one frame: %s", text);
	return frame;
}

struct pcanlin_frame to_module(const char *text)
{
	return decode(PCANLIN_TO_MODULE, text);
}

struct pcanlin_frame to_host(const char *text)
{
	return decode(PCANLIN_TO_HOST, text);
}

struct pcanlin_frame request_of(const char *text)
{
	struct bytes bytes = hex(text);
	struct pcanlin_frame frame = { PCANLIN_REQUEST, .code = bytes.data[0],
				       .count = bytes.size - 1 };

	memcpy(frame.params, bytes.data + 1, frame.count);
	return frame;
}

struct pcanlin_frame reply_of(const char *text)
{
	struct bytes bytes = hex(text);
	struct pcanlin_frame frame = { PCANLIN_REPLY, .count = bytes.size };

	memcpy(frame.params, bytes.data, frame.count);
	return frame;
}

struct string encoded(const struct pcanlin_frame *frame)
{
	uint8_t bytes[PCANLIN_FRAME_MAX];
	int size = pcanlin_encode(frame, bytes, sizeof(bytes));

	ck_assert_int_gt(size, 0);
	return hex_of(bytes, size);
}

struct key key_of(const char *name)
{
	struct why why;
	struct key key;

	ck_assert_msg(!key_parse(name, &key, &why), "%s", why.text);
	return key;
}

struct settings settings_of(const char *text)
{
	struct settings settings = { 0 };
	struct string copy;
	char *rest = *text ? copy.text : NULL;
	struct why why;

	snprintf(copy.text, sizeof(copy.text), "%s", text);
	while (rest) {
		char *value = strsep(&rest, ";");
		struct key key = key_of(text_trim(strsep(&value, "=")));

		ck_assert_msg(!value_parse(&settings, key, value, &why), "%s", why.text);
	}
	return settings;
}

struct string settings_text(const struct settings *settings)
{
	char name[KEY_NAME_SIZE], value[VALUE_SIZE];
	struct string string = { "" };

	for_each_key(key)
		if (settings_has(settings, key))
			text_append(string.text, sizeof(string.text), "%s%s=%s",
				    *string.text ? "; " : "", key_name(key, name),
				    value_format(settings, key, value));
	return string;
}

/* Rich in STX and in the small numbers that can follow it, so that false starts are common. */
static void random_bytes(uint64_t *seed, uint8_t *bytes, size_t count)
{
	for (size_t i = 0; i < count; i++)
		bytes[i] = unit_random(seed, unit_random(seed, 2) ? 4 : 256);
}

struct pcanlin_can random_can(uint64_t *seed)
{
	struct pcanlin_can can = { .extended = unit_random(seed, 2) };

	can.remote = !unit_random(seed, 8);
	can.id = unit_random(seed, can.extended ? 0x20000000 : 0x800);
	can.length = can.remote ? 0 : unit_random(seed, 9);
	random_bytes(seed, can.data, can.length);
	return can;
}

struct pcanlin_lin random_lin(uint64_t *seed)
{
	struct pcanlin_lin lin = { .id = unit_random(seed, 0x40) };

	lin.response = unit_random(seed, 2);
	lin.length = unit_random(seed, 9);
	random_bytes(seed, lin.data, lin.length);
	return lin;
}

struct pcanlin_frame random_frame(uint64_t *seed, enum pcanlin_direction direction)
{
	struct pcanlin_frame frame = { PCANLIN_REPLY, .sequence = unit_random(seed, 8) };
	struct pcanlin_can can = random_can(seed);
	struct pcanlin_lin lin = random_lin(seed);
	uint32_t kind = unit_random(seed, 3);

	if (direction == PCANLIN_TO_MODULE) {
		frame.kind = PCANLIN_REQUEST;
		frame.code = unit_random(seed, 256);
		frame.count = unit_random(seed, 16);
		random_bytes(seed, frame.params, frame.count);
	} else if (kind == 0) {
		pcanlin_can_pack(&can, PCANLIN_FORWARDED, &frame);
	} else if (kind == 1) {
		pcanlin_lin_pack(&lin, PCANLIN_FORWARDED, &frame);
	} else {
		frame.count = 1 + unit_random(seed, 15);
		random_bytes(seed, frame.params, frame.count);
	}
	return frame;
}

static uint32_t random_between(uint64_t *seed, uint32_t min, uint32_t max)
{
	uint64_t wide = (uint64_t)unit_random(seed, 0x10000) << 16;

	if (!unit_random(seed, 4))
		return unit_random(seed, 2) ? min : max;
	return min + (wide | unit_random(seed, 0x10000)) % ((uint64_t)max - min + 1);
}

static void random_text(uint64_t *seed, char *out, const struct setting *setting)
{
	const char *letters = setting->type == VALUE_PATH ? "ab0/.:= #;\"'\\[" : "ab0-#;\"";
	uint32_t length = random_between(seed, setting->min, setting->max);

	for (uint32_t i = 0; i < length; i++)
		out[i] = letters[unit_random(seed, i && i + 1 < length ? strlen(letters) : 7)];
	out[length] = '\0';
}

static uint32_t random_value(uint64_t *seed, const struct setting *setting)
{
	static const uint32_t bauds[] = { 4800, 9600, 19200, 38400, 57600 };

	switch (setting->type) {
	case VALUE_BOOL:
	case VALUE_CHOICE:
		return unit_random(seed, 2);
	case VALUE_BAUD:
		return bauds[unit_random(seed, ARRAY_SIZE(bauds))];
	case VALUE_CAN_BITRATE:
		return unit_random(seed, 0x10000);
	case VALUE_FORWARD:
		return unit_random(seed, 0x100) & setting->max;
	case VALUE_SCHEDULE:
		return random_between(seed, 0, 50);
	case VALUE_DATA:
		return unit_random(seed, 9);
	case VALUE_PATH:
	case VALUE_NAMES:
	case VALUE_INTERFACE:
		return 1;
	default:
		return random_between(seed, setting->min, setting->max);
	}
}

void put_random(uint64_t *seed, struct settings *settings, struct key key)
{
	const struct setting *setting = key_setting(key);
	uint32_t value = random_value(seed, setting);
	uint8_t bytes[PCANLIN_DATA_MAX];

	if (setting->type == VALUE_DATA) {
		random_bytes(seed, bytes, value);
		settings_put_data(settings, key.id, bytes, value);
		return;
	}
	if (key.index < BRIDGE_TEXT_COUNT)
		random_text(seed, settings->text[key.index], setting);
	for (uint32_t i = 0; setting->type == VALUE_SCHEDULE && i < value; i++) {
		settings->schedule[i].id = unit_random(seed, 0x40);
		settings->schedule[i].ms = random_between(seed, 1, 65535);
	}
	settings_put(settings, key, value);
}
