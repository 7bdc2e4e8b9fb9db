/* Parses any bytes, then packs, shows and sets each signal, and takes each role. */
#include <stdlib.h>

#include "../fuzz.h"
#include "ldf/value.h"
#include "lin/configure.h"
#include "lin/role.h"

static void use_field(const struct ldf *ldf, const struct ldf_frame *frame,
		      const struct ldf_field *field)
{
	uint8_t data[LDF_MAX_LENGTH];
	struct ldf_message error;
	struct ldf_value value;
	uint64_t raw = 0;
	char text[64];

	ldf_frame_initial_data(frame, data);
	value = ldf_value_decode(field->signal, ldf_field_read(field, data));
	if (ldf_field_end(field) > frame->length || value.raw != field->signal->initial)
		abort();
	ldf_value_parse(field->signal, ldf_value_format(text, sizeof(text), &value), &raw, &error);
	/* The channel's name stands in for what a user types. */
	ldf_value_parse(field->signal, ldf->channel, &raw, &error);
	if (raw > ldf_signal_max(field->signal))
		abort();
}

static void configure_node(const struct ldf_node *node)
{
	uint8_t request[TRANSPORT_FRAME_SIZE];
	struct ldf_slot command;
	size_t next = 0;
	struct why why;

	while (configure_next_frames(node, &next, &command))
		configure_request(&command, request, &why);
}

static void run_table(const struct ldf *ldf, const struct ldf_schedule *table)
{
	struct settings settings = { 0 };
	struct role role = { .ldf = ldf };
	struct key culprit;
	struct why why;

	if (role_add_all_but(&role, "", &why) || role_set_table(&role, table->name, &why))
		return;
	role_settings(&role, &settings, NULL);
	if (settings_check(&settings, &culprit, &why))
		abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct ldf_message error;
	struct ldf *ldf;

	ldf_recognise((const char *)data, size);
	if (ldf_parse(&ldf, (const char *)data, size, &error))
		return 0;
	for (size_t i = 0; i < ldf->frame_count; i++)
		for (size_t j = 0; j < ldf->frames[i]->field_count; j++)
			use_field(ldf, ldf->frames[i], &ldf->frames[i]->fields[j]);
	for (size_t i = 0; i < ldf->node_count; i++)
		configure_node(ldf->nodes[i]);
	for (size_t i = 0; i < ldf->schedule_count; i++)
		run_table(ldf, ldf->schedules[i]);
	ldf_free(ldf);
	return 0;
}
