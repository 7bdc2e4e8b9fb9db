/* The bytes of the configuration commands, against frames worked out from LIN 2.0 and 2.2A. */
#include "lin/configure.h"

#include <string.h>

#include "../ldf/fixture.h"

#define NODES                                                                                              \
	HEADER "Nodes { Master: M; Slaves: A, Old, Bare, Lost; }"                                          \
	       "Frames { F: 0x10, M, 1 {} G: 0x11, M, 1 {} H: 0x20, A, 1 {} I: 1, A, 1 {} J: 2, A, 1 {} }" \
	       "Sporadic_frames { S: G; } Node_attributes {"                                               \
	       "A { configured_NAD = 0x12; initial_NAD = 2; product_id = 0x0123, 0x0456;"                  \
	       "    configurable_frames { F = 1; S; H; I; J; } }"                                          \
	       "Old { LIN_protocol = 2.0; configured_NAD = 0x20; product_id = 0x4E4F, 1;"                  \
	       "    configurable_frames { F = 0x1001; H = 2; } }"                                          \
	       "Bare { configured_NAD = 5; } }"

static const char *bytes_of(const struct ldf_slot *slot, struct why *why)
{
	uint8_t data[TRANSPORT_FRAME_SIZE];

	if (!configure_request(slot, data, why))
		text_from_bytes(why->text, sizeof(why->text), data, sizeof(data), " ");
	return why->text;
}

static const struct {
	const char *slot, *result;
} commands[] = {
	{ "AssignNAD { A }", "02 06 B0 23 01 56 04 12" },
	{ "AssignNAD { Bare }", "05 06 B0 FF 7F FF FF 05" },
	{ "AssignNAD { 1, 9, 0x1234, 0x5678 }", "01 06 B0 34 12 78 56 09" },
	{ "ConditionalChangeNAD { 0x17, 0, 0x20, 0xFF, 0, 0x18 }", "17 06 B3 00 20 FF 00 18" },
	{ "DataDump { A, 1, 2, 3, 4, 5 }", "12 06 B4 01 02 03 04 05" },
	{ "SaveConfiguration { A }", "12 01 B6 FF FF FF FF FF" },
	{ "AssignFrameIdRange { A, 0 }", "12 06 B7 00 50 FF 20 C1" },
	{ "AssignFrameIdRange { A, 3 }", "12 06 B7 03 C1 42 FF FF" },
	{ "AssignFrameIdRange { A, 1, 1, 2, 0, 4 }", "12 06 B7 01 01 02 00 04" },
	{ "AssignFrameIdRange { A, 1, 0x50 }", "12 06 B7 01 50 FF FF FF" },
	{ "AssignFrameId { Old, F }", "20 06 B1 4F 4E 01 10 50" },
	{ "UnassignFrameId { Old, H }", "20 06 B1 4F 4E 02 00 40" },
	{ "FreeFormat { 1, 2, 3, 4, 5, 6, 7, 8 }", "01 02 03 04 05 06 07 08" },
	{ "SaveConfiguration { Lost }", "Lost has no configured_NAD" },
	{ "AssignFrameId { Old, G }", "G has no message ID in the configurable_frames of Old" },
	{ "AssignFrameId { A, S }", "the sporadic frame S has no ID" },
};

START_TEST(a_command_has_its_bytes_or_says_what_the_file_lacks)
{
	const struct ldf *ldf =
		parse_clean(NODES "Schedule_tables { T { %s delay 10 ms; } }", commands[_i].slot);
	struct why why;

	ck_assert_str_eq(bytes_of(&ldf->schedules[0]->slots[0], &why), commands[_i].result);
}
END_TEST

static const struct {
	const char *node, *requests;
} plans[] = {
	{ "A", "12 06 B7 00 50 FF 20 C1;12 06 B7 04 42 FF FF FF;" },
	{ "Old", "20 06 B1 4F 4E 01 10 50;20 06 B1 4F 4E 02 00 20;" },
	{ "Bare", "" },
};

START_TEST(a_node_gets_its_frame_ids_by_the_commands_of_its_version)
{
	const struct ldf_node *node = ldf_find_node(parse_clean(NODES), plans[_i].node);
	struct ldf_slot command;
	char all[256] = "";
	size_t next = 0;
	struct why why;

	while (configure_next_frames(node, &next, &command))
		text_append(all, sizeof(all), "%s;", bytes_of(&command, &why));
	ck_assert_str_eq(all, plans[_i].requests);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_command_has_its_bytes_or_says_what_the_file_lacks, 0,
			    ARRAY_SIZE(commands));
	tcase_add_loop_test(tests, a_node_gets_its_frame_ids_by_the_commands_of_its_version, 0,
			    ARRAY_SIZE(plans));
}
