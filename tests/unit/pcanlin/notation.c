/* Frames as cansend reads them. */
#include "pcanlin/notation.h"

#include "support.h"

static const struct {
	const char *typed, *shown;
	canid_t id;
	uint8_t length;
} frames[] = {
	{ "123#0A0B0C", "123#0A0B0C", 0x123, 3 },
	{ "7ff#", "7FF#", 0x7FF, 0 },
	{ "5#11.22.33.44 55.66.77.8a", "005#112233445566778A", 5, 8 },
	{ "00000123#FF", "00000123#FF", 0x80000123, 1 },
	{ "123#r", "123#R", 0x40000123, 0 },
	{ "1FFFFFFF#R8", "1FFFFFFF#R8", 0xDFFFFFFF, 8 },
	{ "20000004#0001", "20000004#0001", 0x20000004, 2 },
};

static const struct {
	const char *text, *cause;
} mistakes[] = {
	{ "", "ID#DATA" },
	{ "123", "ID#DATA" },
	{ "#11", "ID#DATA" },
	{ "0x123#11", "ID#DATA" },
	{ "1234#11", "3 or 8 hex digits" },
	{ "800#11", "0 to 7FF" },
	{ "80000000#11", "to 1FFFFFFF" },
	{ "123#1", "pairs of hex digits" },
	{ "123#1G", "pairs of hex digits" },
	{ "123#112233445566778899", "at most 8" },
	{ "123#R9", "0 to 8" },
	{ "123##1AA", "CAN FD" },
};

START_TEST(a_frame_is_read_as_by_cansend_and_written_as_by_candump)
{
	char text[NOTATION_SIZE];
	struct can_frame frame;
	struct why why;

	ck_assert_int_eq(notation_parse(frames[_i].typed, &frame, &why), 0);
	ck_assert_uint_eq(frame.can_id, frames[_i].id);
	ck_assert_uint_eq(frame.can_dlc, frames[_i].length);
	ck_assert_str_eq(notation_format(&frame, text), frames[_i].shown);
}
END_TEST

START_TEST(a_mistake_is_refused_with_its_cause)
{
	struct can_frame frame;
	struct why why;

	ck_assert_int_eq(notation_parse(mistakes[_i].text, &frame, &why), -EINVAL);
	ck_assert_msg(strstr(why.text, mistakes[_i].cause), "%s", why.text);
}
END_TEST

START_TEST(any_can_message_survives_the_way_through_text)
{
	uint64_t seed = 9;

	for (int i = 0; i < 1000; i++) {
		struct pcanlin_can can = random_can(&seed), back;
		struct can_frame frame = can_to_socket(&can);
		char text[NOTATION_SIZE];
		struct why why;

		ck_assert_int_eq(notation_parse(notation_format(&frame, text), &frame, &why), 0);
		back = can_from_socket(&frame);
		assert_same_can(&back, &can);
	}
}
END_TEST

void unit_add_tests(TCase *tests)
{
	add_table_test(tests, a_frame_is_read_as_by_cansend_and_written_as_by_candump, frames);
	add_table_test(tests, a_mistake_is_refused_with_its_cause, mistakes);
	tcase_add_test(tests, any_can_message_survives_the_way_through_text);
}
