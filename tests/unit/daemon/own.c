#include "bus/iface/own.h"

#include "../unit.h"
#include "bus/echo.h"

#define SECOND INT64_C(1000000)
#define NOON   (43200 * SECOND)

static const struct can_frame a = { .can_id = 0x123, .can_dlc = 1, .data = { 1 } };
static const struct can_frame b = { .can_id = 0x123, .can_dlc = 1, .data = { 2 } };

static struct own own;

static void write_a_at_noon(void)
{
	own.count = 0;
	own_add(&own, &a, NOON);
}

START_TEST(an_own_frame_is_recognised_once_however_late_it_is_read)
{
	write_a_at_noon();
	ck_assert(!own_take(&own, &b, NOON + 5, NOON + 9));
	ck_assert(own_take(&own, &a, NOON + 5, NOON + 60 * SECOND));
	ck_assert(!own_take(&own, &a, NOON + 6, NOON + 60 * SECOND));
}
END_TEST

START_TEST(the_same_frame_from_before_the_write_is_somebody_elses)
{
	write_a_at_noon();
	ck_assert(!own_take(&own, &a, NOON - 5, NOON + 9));
	ck_assert(own_take(&own, &a, NOON + 5, NOON + 9));
}
END_TEST

START_TEST(a_clock_that_is_set_does_not_send_an_own_frame_back)
{
	int64_t then = NOON + (_i ? 3600 : -3600) * SECOND;

	write_a_at_noon();
	ck_assert(own_take(&own, &a, then, then + 9));
}
END_TEST

START_TEST(a_frame_that_the_tap_never_shows_is_awaited_for_a_second)
{
	write_a_at_noon();
	own_add(&own, &b, NOON);
	ck_assert_uint_eq(own_expire(&own, NOON + 9), 2);
	ck_assert_uint_eq(own_expire(&own, NOON + 20), 0);
	ck_assert(own_take(&own, &b, NOON + 30, NOON + 40));
	ck_assert(!own_take(&own, &a, NOON + 2 * SECOND, NOON + 2 * SECOND));
	own_expire(&own, NOON + 2 * SECOND);
	ck_assert_uint_eq(own.count, 0);
}
END_TEST

START_TEST(an_echo_that_is_lost_is_forgotten_with_the_next_or_at_its_deadline)
{
	struct echoes echoes = { 0 };

	echoes_expect(&echoes, &a, NOON);
	echoes_expect(&echoes, &b, NOON);
	ck_assert(echoes_take(&echoes, &b, NOON));
	ck_assert(!echoes_take(&echoes, &a, NOON));

	echoes_expect(&echoes, &a, NOON);
	ck_assert(!echoes_take(&echoes, &a, NOON + 1));
}
END_TEST

START_TEST(echoes_that_never_come_make_room_for_newer_ones)
{
	struct echoes echoes = { 0 };

	echoes_expect(&echoes, &a, NOON);
	for (int i = 0; i < ECHOES_MAX; i++)
		echoes_expect(&echoes, &b, NOON);
	ck_assert(!echoes_take(&echoes, &a, NOON));
	for (int i = 0; i < ECHOES_MAX; i++)
		ck_assert(echoes_take(&echoes, &b, NOON));
	ck_assert(!echoes_take(&echoes, &b, NOON));
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, an_own_frame_is_recognised_once_however_late_it_is_read);
	tcase_add_test(tests, the_same_frame_from_before_the_write_is_somebody_elses);
	tcase_add_loop_test(tests, a_clock_that_is_set_does_not_send_an_own_frame_back, 0, 2);
	tcase_add_test(tests, a_frame_that_the_tap_never_shows_is_awaited_for_a_second);
	tcase_add_test(tests, an_echo_that_is_lost_is_forgotten_with_the_next_or_at_its_deadline);
	tcase_add_test(tests, echoes_that_never_come_make_room_for_newer_ones);
}
