/* What a file means: its nodes, frames, checksum types and schedules. */
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "fixture.h"
#include "textfile/textfile.h"

/* "ID:length" and c or e for the checksum type, for each ID in use. */
static void check_settings(const struct ldf *ldf, const char *expected)
{
	char text[512] = "";

	for (unsigned int id = 0; id <= LDF_MAX_ID; id++) {
		const struct ldf_frame *frame = ldf_frame_by_id(ldf, id);

		if (frame)
			text_append(text, sizeof(text), "%s%02X:%u%c", *text ? " " : "", id,
				    frame->length,
				    frame->checksum == LDF_CHECKSUM_CLASSIC ? 'c' : 'e');
	}
	ck_assert_str_eq(text, expected);
}

START_TEST(nodes_have_their_attributes)
{
	const struct ldf *ldf =
		parse_clean("Node_attributes { A { LIN_protocol = \"2.0\"; configured_NAD = 0x21;"
			    "initial_NAD = 1; product_id = 0x1234, 0xABCD, 7; } }" BUS
			    "Diagnostic_addresses { B: 5; }");
	const struct ldf_node *a = ldf_find_node(ldf, "A"), *b = ldf_find_node(ldf, "B");

	ck_assert_uint_eq(ldf->node_count, 3);
	ck_assert_ptr_eq(ldf->master, ldf_find_node(ldf, "M"));
	ck_assert_double_eq(ldf->time_base_ms, 5);
	ck_assert_double_eq(ldf->jitter_ms, 0.1);
	ck_assert_str_eq(a->protocol, "2.0");
	ck_assert(a->nad == 0x21 && a->initial_nad == 1);
	ck_assert(a->supplier == 0x1234 && a->function == 0xABCD && a->variant == 7);
	ck_assert_str_eq(b->protocol, "2.1");
	ck_assert(b->nad == 5 && b->supplier == LDF_NONE);
	ck_assert_ptr_null(ldf_find_node(ldf, "a"));
}
END_TEST

START_TEST(a_length_that_is_not_stated_follows_from_the_id)
{
	check_settings(
		parse_clean(BUS "Frames { P: 31, M {} Q: 32, M {} R: 47, M {} S: 48, M {} }"),
		"1F:2e 20:4e 2F:4e 30:8e 3C:8c 3D:8c");
}
END_TEST

START_TEST(frames_from_and_for_a_lin1_slave_are_classic)
{
	check_settings(parse_clean(BUS "Node_attributes { A { LIN_protocol = \"1.3\"; } }"
				       "Signals { ToAll: 1, 0, M, B, A; ToB: 1, 0, M, B; }"
				       "Frames { P: 1, A, 1 {} Q: 2, B, 2 {}"
				       "R: 3, M, 3 { ToB, 0; ToAll, 1; } S: 4, M, 4 { ToB, 0; } }"
				       "Event_triggered_frames { E: 5, P; }"),
		       "01:1c 02:2e 03:3c 04:4e 05:1c 3C:8c 3D:8c");
}
END_TEST

static const struct {
	const char *version, *settings;
} versions[] = {
	{ "1.2", "01:2c 3C:8c 3D:8c" },	       { "LIN 1.3", "01:2c 3C:8c 3D:8c" },
	{ "2.2A", "01:2e 3C:8c 3D:8c" },       { "J2602_1_1.0", "01:2e 3C:8c 3D:8c" },
	{ "17987:2016", "01:2e 3C:8c 3D:8c" },
};

START_TEST(a_node_without_attributes_has_the_version_of_the_file)
{
	check_settings(parse_clean("LIN_protocol_version = \"%s\"; LIN_speed = 9.6 kbps;"
				   "Nodes { Master: M; Slaves: A; } Frames { F: 1, A {} }",
				   versions[_i].version),
		       versions[_i].settings);
}
END_TEST

START_TEST(diagnostic_frames_exist_however_they_are_written)
{
	const struct ldf *ldf = parse_clean(BUS "Frames { Command: 0x3C, M, 8 {} }"
						"Schedule_tables { T { MasterReq delay 5 ms; } }");

	ck_assert_uint_eq(ldf->frame_count, 2);
	ck_assert_int_eq(ldf_find_frame(ldf, "Command")->kind, LDF_FRAME_DIAGNOSTIC);
	ck_assert_int_eq(ldf->schedules[0]->slots[0].frame->id, 0x3C);
	ck_assert_uint_eq(ldf_frame_by_id(ldf, 0x3C)->line, 2);
	ck_assert_uint_eq(ldf_frame_by_id(ldf, 0x3D)->line, 0);
	ck_assert_ptr_null(ldf_frame_by_id(ldf, 0x40));
}
END_TEST

START_TEST(sporadic_and_event_triggered_frames_list_their_members)
{
	const struct ldf *ldf =
		parse_clean(BUS "Sporadic_frames { S: R; }"
				"Event_triggered_frames { E: T, 9, Q, P; }"
				"Frames { P: 1, A, 3 {} Q: 2, B, 3 {} R: 3, M, 1 {} }"
				"Schedule_tables { T {} }");
	const struct ldf_frame *sporadic = ldf_find_frame(ldf, "S"),
			       *event = ldf_frame_by_id(ldf, 9);

	ck_assert(sporadic->kind == LDF_FRAME_SPORADIC && sporadic->id == LDF_NONE);
	ck_assert_str_eq(sporadic->members[0]->name, "R");
	ck_assert(event->kind == LDF_FRAME_EVENT_TRIGGERED && event->length == 3);
	ck_assert_uint_eq(event->member_count, 2);
	ck_assert_str_eq(event->members[0]->name, "Q");
	ck_assert_str_eq(event->collision_schedule->name, "T");
}
END_TEST

static const struct {
	const char *text;
	enum ldf_slot_kind kind;
	bool node, frame;
	const char *bytes;
} slots[] = {
	{ "F", LDF_SLOT_FRAME, false, true, "" },
	{ "AssignNAD { A }", LDF_SLOT_ASSIGN_NAD, true, false, "" },
	{ "AssignNAD { 1, 2, 0x1234, 0x56 }", LDF_SLOT_ASSIGN_NAD, false, false, "010234125600" },
	{ "ConditionalChangeNAD {1,2,3,4,5,6}", LDF_SLOT_CONDITIONAL_CHANGE_NAD, false, false,
	  "010203040506" },
	{ "DataDump { A, 1, 2, 3, 4, 0xFF }", LDF_SLOT_DATA_DUMP, true, false, "01020304FF" },
	{ "SaveConfiguration { A }", LDF_SLOT_SAVE_CONFIGURATION, true, false, "" },
	{ "AssignFrameIdRange { A, 4 }", LDF_SLOT_ASSIGN_FRAME_ID_RANGE, true, false, "04" },
	{ "AssignFrameId { A, F }", LDF_SLOT_ASSIGN_FRAME_ID, true, true, "" },
	{ "UnAssignFrameId { A, F }", LDF_SLOT_UNASSIGN_FRAME_ID, true, true, "" },
	{ "FreeFormat {1,2,3,4,5,6,7,8}", LDF_SLOT_FREE_FORMAT, false, false, "0102030405060708" },
};

START_TEST(a_slot_has_its_kind_arguments_delay_and_line)
{
	const struct ldf *ldf =
		parse_clean(BUS "Frames { F: 1, A {} } Schedule_tables { T {\n%s delay 7.5 ms; } }",
			    slots[_i].text);
	const struct ldf_slot *slot = &ldf_find_schedule(ldf, "T")->slots[0];
	char bytes[32];

	ck_assert_int_eq(slot->kind, slots[_i].kind);
	ck_assert_ptr_eq(slot->node, slots[_i].node ? ldf_find_node(ldf, "A") : NULL);
	ck_assert_ptr_eq(slot->frame, slots[_i].frame ? ldf_find_frame(ldf, "F") : NULL);
	ck_assert_str_eq(text_from_bytes(bytes, sizeof(bytes), slot->bytes, slot->byte_count, ""),
			 slots[_i].bytes);
	ck_assert_double_eq(slot->delay_ms, 7.5);
	ck_assert_uint_eq(slot->line, 3);
}
END_TEST

#define SPECIFICATION "01:1e 02:2e 03:1e 04:2e 05:1e 06:2e 3C:8c 3D:8c"

static const struct {
	const char *name;
	unsigned int bitrate;
	const char *settings;
} samples[] = {
	{ "iso17987", 19200,
	  "00:6e 01:6e 02:3e 03:3e 04:2e 05:5e 06:2e 07:1e 37:6e 38:3e 3C:8c 3D:8c" },
	{ "j2602_1", 19200, "01:2e 02:2e 3C:8c 3D:8c" },
	{ "j2602_1_no_values", 10417, "01:2e 02:2e 3C:8c 3D:8c" },
	{ "ldf_with_sporadic_frames", 19200, "1E:4e 3C:8c 3D:8c" },
	{ "lin13", 19200, "20:3c 21:4c 22:4c 30:8c 31:6c 32:8c 33:8c 3C:8c 3D:8c" },
	{ "lin20", 19200, "01:2e 02:2e 3C:8c 3D:8c" },
	{ "lin21", 19200, SPECIFICATION },
	{ "lin22", 19200, SPECIFICATION },
	{ "lin_diagnostics", 19200, SPECIFICATION },
	{ "lin_encoders", 19200, "25:8e 3C:8c 3D:8c" },
	{ "no_signal_subscribers", 19200, "3B:8e 3C:8c 3D:8c" },
};

static int parse_sample(struct ldf **ldf, const char *name, struct ldf_message *error)
{
	struct textfile file;
	char path[4096];
	struct why why;
	int status;

	snprintf(path, sizeof(path), "%s/%s.ldf", SAMPLES, name);
	ck_assert_int_eq(textfile_read(&file, path, LDF_MAX_SIZE, &why), 0);
	status = ldf_parse(ldf, file.data, file.size, error);
	textfile_free(&file);
	return status;
}

START_TEST(a_sample_gives_its_bus_settings)
{
	struct ldf_message error;
	struct ldf *ldf;

	ck_assert_int_eq(parse_sample(&ldf, samples[_i].name, &error), 0);
	ck_assert_uint_eq(ldf->warning_count, 0);
	ck_assert_uint_eq(ldf->bitrate, samples[_i].bitrate);
	check_settings(ldf, samples[_i].settings);
	ldf_free(ldf);
}
END_TEST

START_TEST(the_sample_with_impossible_ids_is_refused_at_the_first)
{
	struct ldf_message error;
	struct ldf *ldf;

	ck_assert_int_eq(parse_sample(&ldf, "lin_schedules", &error), -EINVAL);
	ck_assert_uint_eq(error.line, 43);
	ck_assert_str_eq(error.text,
			 "frame LeftLightStatus has ID 0x40, but IDs are 0 to 0x3F (63)");
}
END_TEST

START_TEST(a_node_has_its_times_and_its_configurable_frames_in_order)
{
	const struct ldf *ldf = parse(
		BUS
		"Signals { E: 1, 0, A; } Frames { F: 1, A, 1 {} G: 2, A, 1 {} }"
		"Node_attributes { A { P2_min = 0.12 s; ST_min = 2.5ms; N_As_timeout = 300 ms;"
		"N_Cr_timeout = 400; response_error = E; configurable_frames { G = 0x1234; Z; F; } } }");
	const struct ldf_node *a = ldf_find_node(ldf, "A"), *b = ldf_find_node(ldf, "B");

	ck_assert(a->timing.p2_min == 120 && a->timing.st_min == 2.5);
	ck_assert(a->timing.n_as == 300 && a->timing.n_cr == 400);
	ck_assert(b->timing.p2_min == 50 && b->timing.st_min == 0);
	ck_assert(b->timing.n_as == 1000 && b->timing.n_cr == 1000);
	ck_assert_str_eq(a->response_error->name, "E");
	ck_assert_uint_eq(a->configurable_count, 3);
	ck_assert_str_eq(a->configurables[0].frame->name, "G");
	ck_assert_int_eq(a->configurables[0].message_id, 0x1234);
	ck_assert_ptr_null(a->configurables[1].frame);
	ck_assert_str_eq(a->configurables[2].frame->name, "F");
	ck_assert_int_eq(a->configurables[2].message_id, LDF_NONE);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, a_node_has_its_times_and_its_configurable_frames_in_order);
	tcase_add_test(tests, nodes_have_their_attributes);
	tcase_add_test(tests, a_length_that_is_not_stated_follows_from_the_id);
	tcase_add_test(tests, frames_from_and_for_a_lin1_slave_are_classic);
	tcase_add_loop_test(tests, a_node_without_attributes_has_the_version_of_the_file, 0,
			    ARRAY_SIZE(versions));
	tcase_add_test(tests, diagnostic_frames_exist_however_they_are_written);
	tcase_add_test(tests, sporadic_and_event_triggered_frames_list_their_members);
	tcase_add_loop_test(tests, a_slot_has_its_kind_arguments_delay_and_line, 0,
			    ARRAY_SIZE(slots));
	if (access(SAMPLES, R_OK)) {
		puts("The samples are not beside the checkout, so their tests are skipped.");
		return;
	}
	tcase_add_loop_test(tests, a_sample_gives_its_bus_settings, 0, ARRAY_SIZE(samples));
	tcase_add_test(tests, the_sample_with_impossible_ids_is_refused_at_the_first);
}
