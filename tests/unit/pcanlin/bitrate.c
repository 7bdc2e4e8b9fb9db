/* CAN bit rates and the BTR0 and BTR1 registers. */
#include "pcanlin/bitrate.h"

#include <stdlib.h>

#include "support.h"

static const struct {
	uint32_t rate;
	uint16_t btr;
} rates[] = {
	/* The document's nine */
	{ 1000000, 0x0014 },
	{ 500000, 0x001C },
	{ 250000, 0x011C },
	{ 125000, 0x031C },
	{ 100000, 0x432F },
	{ 50000, 0x472F },
	{ 20000, 0x532F },
	{ 10000, 0x672F },
	{ 5000, 0x7F7F },
	/* 10 quanta of 125 ns, and 16 quanta of 750, 1000 and 1875 ns */
	{ 800000, 0x4016 },
	{ 83333, 0x451C },
	{ 62500, 0x471C },
	{ 33333, 0x4E1C },
};

START_TEST(a_rate_is_its_registers_both_ways)
{
	ck_assert_int_eq(bitrate_to_btr(rates[_i].rate), rates[_i].btr);
	ck_assert_uint_eq(bitrate_from_btr(rates[_i].btr), rates[_i].rate);
}
END_TEST

START_TEST(a_rate_that_is_nearly_right_gets_the_same_registers)
{
	ck_assert_int_eq(bitrate_to_btr(rates[_i].rate + 1), rates[_i].btr);
}
END_TEST

START_TEST(a_rate_that_the_clock_cannot_give_is_refused)
{
	ck_assert_int_eq(bitrate_to_btr(0), -ERANGE);
	ck_assert_int_eq(bitrate_to_btr(4900), -ERANGE);
	ck_assert_int_eq(bitrate_to_btr(900000), -ERANGE);
	ck_assert_int_eq(bitrate_to_btr(2000000), -ERANGE);
}
END_TEST

START_TEST(computed_registers_are_close_and_have_a_usable_timing)
{
	for (int rate = 5000; rate <= 1000000; rate += rate / 300) {
		int btr = bitrate_to_btr(rate);
		int tseg1 = (btr & 0x0F) + 1, tseg2 = (btr >> 4 & 7) + 1,
		    jump = (btr >> 14 & 3) + 1;

		if (btr < 0)
			continue;
		ck_assert_int_le(abs((int)bitrate_from_btr(btr) - rate), rate / 200);
		ck_assert(tseg2 >= 2 && jump <= tseg2 && tseg1 >= 2 * tseg2);
		ck_assert_int_eq(bitrate_to_btr(bitrate_from_btr(btr)), btr);
	}
}
END_TEST

START_TEST(registers_are_shown_as_a_rate_only_if_it_gives_them_back)
{
	struct settings listed = settings_of("can.bitrate=BTR:0x011C");
	struct settings other = settings_of("can.bitrate=btr:41 1c");
	struct settings in_hex = settings_of("can.bitrate=0xC350");

	assert_text(settings_text(&listed), "can.bitrate=250000");
	assert_text(settings_text(&other), "can.bitrate=btr:0x411C");
	assert_text(settings_text(&in_hex), "can.bitrate=50000");
}
END_TEST

void unit_add_tests(TCase *tests)
{
	add_table_test(tests, a_rate_is_its_registers_both_ways, rates);
	add_table_test(tests, a_rate_that_is_nearly_right_gets_the_same_registers, rates);
	tcase_add_test(tests, a_rate_that_the_clock_cannot_give_is_refused);
	tcase_add_test(tests, computed_registers_are_close_and_have_a_usable_timing);
	tcase_add_test(tests, registers_are_shown_as_a_rate_only_if_it_gives_them_back);
}
