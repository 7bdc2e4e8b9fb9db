/* Writes settings as an INI profile: one key a line, always in the same order. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pcanlin/value.h"
#include "profile/ini_value.h"
#include "profile/profile.h"

#define SLOTS_PER_LINE 8

struct writer {
	FILE *out;
	const struct settings *settings;
	char section[KEY_NAME_SIZE];
};

/* Starts the key's section if need be, and returns the rest of its name. */
static const char *enter_section(struct writer *writer, struct key key, char name[KEY_NAME_SIZE])
{
	char *dot;

	key_name(key, name);
	dot = key_is_frame(key) ? strrchr(name, '.') : strchr(name, '.');
	*dot = '\0';
	if (strcmp(name, writer->section) != 0) {
		fprintf(writer->out, "\n[%s]\n", name);
		snprintf(writer->section, sizeof(writer->section), "%s", name);
	}
	return dot + 1;
}

static void write_quoted(FILE *out, const char *text)
{
	fputc('"', out);
	for (; *text; text++) {
		if (*text == '"')
			fputc('"', out);
		fputc(*text, out);
	}
	fputc('"', out);
}

static void write_slots(FILE *out, char *text)
{
	for (unsigned int i = 0; *text; i++) {
		const char *gap = i % SLOTS_PER_LINE ? " " : "\n           ";

		fprintf(out, "%s%s", i ? gap : "", text_next_word(&text));
	}
}

static void write_key(struct writer *writer, struct key key)
{
	char name[KEY_NAME_SIZE], value[VALUE_SIZE];
	const char *rest = enter_section(writer, key, name);

	value_format(writer->settings, key, value);
	fprintf(writer->out, "%s =%s", rest, *value ? " " : "");
	if (key.index == KEY_LIN_SCHEDULE)
		write_slots(writer->out, value);
	else if (strpbrk(value, "#;\"'") || strstr(value, NO_BREAK_SPACE))
		write_quoted(writer->out, value);
	else
		fputs(value, writer->out);
	fputc('\n', writer->out);
}

static void write_frame(struct writer *writer, uint8_t id, unsigned int flags)
{
	struct key data = FRAME_KEY(DATA, id);
	char name[KEY_NAME_SIZE];

	for (struct key key = FRAME_KEY(LENGTH, id); key.index < SETTING_COUNT; key.index++)
		if (settings_has(writer->settings, key))
			write_key(writer, key);
	if (flags & PROFILE_MARK_UNKNOWN && !settings_has(writer->settings, data))
		fprintf(writer->out, "# %s is unknown\n", enter_section(writer, data, name));
}

/* The frame that was given data last stays last, since that is the one a module reads back. */
static void write_frames(struct writer *writer, unsigned int flags)
{
	uint64_t with_data = settings_frames(writer->settings, KEY_FRAME_DATA);
	uint8_t last = writer->settings->value[REG_LIN_DATA] % LIN_IDS;
	bool moved = with_data & BIT(last) && with_data >> last > 1;

	for (uint8_t id = 0; id < LIN_IDS; id++)
		if (!moved || id != last)
			write_frame(writer, id, flags);
	if (moved) {
		fputs("\n# Out of order, because this frame was given its data last.", writer->out);
		write_frame(writer, last, flags);
	}
}

char *profile_write(const struct settings *settings, unsigned int flags)
{
	char *text = NULL;
	size_t size;
	struct writer writer = { open_memstream(&text, &size), settings, "" };
	bool failed;

	if (!writer.out)
		return NULL;
	fputs("# Settings for a PCAN-LIN module. Apply them with: pcanlinctl load FILE\n",
	      writer.out);
	if (flags & PROFILE_MARK_UNKNOWN && ~settings_frames(settings, KEY_FRAME_DATA))
		fputs("# A module reads back the data of one frame only. Where a frame's data is\n"
		      "# marked as unknown, loading this file leaves that data as it is.\n",
		      writer.out);
	fprintf(writer.out, "\n[profile]\nversion = %d\n", PROFILE_VERSION);
	for_each_key(key)
		if (!key_is_frame(key) && settings_has(settings, key))
			write_key(&writer, key);
	write_frames(&writer, flags);

	failed = ferror(writer.out);
	if (fclose(writer.out) || failed) {
		free(text);
		return NULL;
	}
	return text;
}
