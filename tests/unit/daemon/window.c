#include "link/window.h"

#include "../unit.h"
#include "timer.h"

static struct window window_with_delay(int64_t delay)
{
	struct window window = { 0 };

	window_reset(&window);
	for (int i = 0; i < 100; i++)
		window_measure(&window, delay, delay + 2604);
	return window;
}

START_TEST(the_window_covers_the_delay_and_no_more)
{
	struct window direct = window_with_delay(700), buffered = window_with_delay(MS(5));
	struct window usb = window_with_delay(MS(17)), slow = window_with_delay(MS(200));

	ck_assert_uint_eq(window_size(&direct, 1), 2);
	ck_assert_uint_eq(window_size(&buffered, 1), 4);
	ck_assert_uint_eq(window_size(&usb, 1), 7);
	ck_assert_uint_eq(window_size(&slow, 1), 7);
}
END_TEST

START_TEST(an_overrun_gives_1_and_then_less_than_what_overran)
{
	struct window window = window_with_delay(MS(17));

	window.fixed = _i;
	window_overrun(&window, 5, SECONDS(1));
	window_overrun(&window, 2, SECONDS(1));
	ck_assert_uint_eq(window_size(&window, SECONDS(30)), 1);
	ck_assert_uint_eq(window_size(&window, SECONDS(3600)), _i && _i < 4 ? _i : 4);
}
END_TEST

START_TEST(a_module_that_drops_every_other_command_without_a_word_gets_1)
{
	struct window window = window_with_delay(700);

	for (int i = 0; i < 1000; i++)
		window_note_end(&window, i % 10 == 0, 1);
	ck_assert_uint_eq(window_size(&window, 1), 2);
	for (int i = 0; i < 20; i++)
		window_note_end(&window, i % 2, 1);
	ck_assert_uint_eq(window_size(&window, 1), 1);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, a_module_that_drops_every_other_command_without_a_word_gets_1);
	tcase_add_test(tests, the_window_covers_the_delay_and_no_more);
	tcase_add_loop_test(tests, an_overrun_gives_1_and_then_less_than_what_overran, 0, 8);
}
