/* Where the module's scheduler is, for a list of 0x10:200 0x20:100 that starts at 1 s. */
#include "bus/lin/phase.h"

#include "../unit.h"
#include "timer.h"

static struct phase phase;

static void set_up(void)
{
	static struct settings settings;

	settings_put(&settings, KEY(LIN_SCHEDULE), 2);
	settings.schedule[0] = (struct slot){ .id = 0x10, .ms = 200 };
	settings.schedule[1] = (struct slot){ .id = 0x20, .ms = 100 };
	phase_set_list(&phase, &settings);
	phase_start(&phase, MS(1000));
}

START_TEST(the_first_report_corrects_a_start_that_was_noticed_late)
{
	phase_hear(&phase, 0x20, MS(1150));
	ck_assert_int_eq(phase.cycle_at, MS(950));
}
END_TEST

/* From half a cycle on, a late report looks like an early one. */
START_TEST(reports_that_waited_for_the_daemon_move_nothing)
{
	int64_t woken_at = MS(2100) + MS(30) * _i;

	phase_hear(&phase, 0x20, MS(1200));
	for (int report = 0; report < 3; report++)
		phase_hear(&phase, 0x20, woken_at + report);
	ck_assert_int_eq(phase.cycle_at, MS(1000));
}
END_TEST

START_TEST(a_shift_that_lasts_is_followed)
{
	phase_hear(&phase, 0x20, MS(1200));
	phase_hear(&phase, 0x20, MS(1450));
	phase_hear(&phase, 0x20, MS(1750));
	ck_assert_int_eq(phase.cycle_at, MS(950));
}
END_TEST

START_TEST(a_stop_keeps_clear_of_the_edges_of_slots)
{
	ck_assert_int_eq(phase_find_stop(&phase, MS(1295), false), MS(1320));
	ck_assert_int_eq(phase_find_stop(&phase, MS(1305), false), MS(1320));
	ck_assert_int_eq(phase_find_stop(&phase, MS(1350), false), MS(1350));
	ck_assert_int_eq(phase_find_stop(&phase, MS(1350), true), MS(1520));
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, set_up, NULL);
	tcase_add_test(tests, the_first_report_corrects_a_start_that_was_noticed_late);
	tcase_add_loop_test(tests, reports_that_waited_for_the_daemon_move_nothing, 1, 10);
	tcase_add_test(tests, a_shift_that_lasts_is_followed);
	tcase_add_test(tests, a_stop_keeps_clear_of_the_edges_of_slots);
}
