#include "bus/errframe.h"

#include "../unit.h"
#include "pcanlin/notation.h"

static const struct {
	enum bus_state before;
	struct pcanlin_can_error report; /* flags, capture, RX, TX */
	const char *frame;
	enum bus_state after;
} reports[] = {
	{ BUS_ACTIVE, { 0x10, 0, 96, 0 }, "20000004#0004000000000060", BUS_WARNING },
	{ BUS_ACTIVE, { 0x20, 0, 0, 100 }, "20000004#0008000000006400", BUS_WARNING },
	{ BUS_WARNING, { 0x02, 0, 128, 128 }, "20000004#0030000000008080", BUS_PASSIVE },
	{ BUS_PASSIVE, { 0x01, 0, 0, 255 }, "20000040#000000000000FF00", BUS_OFF },
	{ BUS_PASSIVE, { 0x04, 0, 1, 2 }, "20000004#0040000000000201", BUS_ACTIVE },
	{ BUS_OFF, { 0x04, 0, 0, 0 }, "20000104#0040000000000000", BUS_ACTIVE },
	{ BUS_PASSIVE, { 0x08, 0, 0, 0 }, "20000004#0001000000000000", BUS_PASSIVE },
	/* A bit error while sending, then form, stuff and other errors while receiving */
	{ BUS_ACTIVE, { 0, 0x0A, 0, 8 }, "20000088#0000810A00000800", BUS_ACTIVE },
	{ BUS_ACTIVE, { 0, 0x7A, 1, 0 }, "20000088#0000021A00000001", BUS_ACTIVE },
	{ BUS_ACTIVE, { 0, 0xA2, 1, 0 }, "20000088#0000040200000001", BUS_ACTIVE },
	{ BUS_OFF, { 0, 0xE8, 1, 0 }, "20000088#0000000800000001", BUS_OFF },
};

START_TEST(a_report_is_filled_in_as_the_sja1000_driver_does)
{
	enum bus_state state = reports[_i].before;
	struct can_frame frame = errframe_from_can(&reports[_i].report, &state);
	char text[NOTATION_SIZE];

	ck_assert_str_eq(notation_format(&frame, text), reports[_i].frame);
	ck_assert_int_eq(state, reports[_i].after);
}
END_TEST

START_TEST(every_lin_code_is_an_error_frame_that_holds_it)
{
	for (int code = 0; code <= PCANLIN_LIN_ID_MAX; code++) {
		struct can_frame frame = errframe_from_lin(code);

		ck_assert(frame.can_id & CAN_ERR_FLAG);
		ck_assert_int_eq(frame.can_dlc, 8);
		ck_assert_int_eq(frame.data[5], code);
	}
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_report_is_filled_in_as_the_sja1000_driver_does, 0,
			    ARRAY_SIZE(reports));
	tcase_add_test(tests, every_lin_code_is_an_error_frame_that_holds_it);
}
