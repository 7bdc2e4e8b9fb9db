/* Timers on the real loop. The tests look at order and at "not before", never at lateness. */
#include "timer.h"

#include <string.h>

#include "../unit.h"

struct probe {
	struct timer timer;
	char letter;
	int64_t expired_at;
	int repeats;
};

static struct event_base *base;
static struct probe a, b, c;
static char order[16];

static void on_expired(struct timer *timer)
{
	struct probe *probe = container_of(timer, struct probe, timer);

	order[strlen(order)] = probe->letter;
	probe->expired_at = monotonic_us();
	if (probe->repeats-- > 0)
		timer_start(timer, 0);
}

static void set_up(void)
{
	struct probe *probes[] = { &a, &b, &c };

	base = loop_new();
	memset(order, 0, sizeof(order));
	for (size_t i = 0; i < ARRAY_SIZE(probes); i++) {
		*probes[i] = (struct probe){ .letter = (char)('a' + i) };
		timer_init(&probes[i]->timer, base, on_expired);
	}
}

static void tear_down(void)
{
	loop_free(base);
}

static void run_until(const char *expected)
{
	while (strlen(order) < strlen(expected))
		event_base_loop(base, EVLOOP_ONCE);
	ck_assert_str_eq(order, expected);
}

START_TEST(timers_expire_by_their_time_and_then_by_their_start)
{
	int64_t now = monotonic_us();

	timer_start_at(&a.timer, now + MS(2));
	timer_start_at(&b.timer, now + MS(1));
	timer_start_at(&c.timer, now + MS(2));
	run_until("bac");
	ck_assert(!timer_is_running(&a.timer));
}
END_TEST

START_TEST(a_timer_that_is_put_off_does_not_expire_at_its_first_time)
{
	int64_t now = monotonic_us(), later = now + (_i ? MS(40) : MS(5));

	timer_start_at(&a.timer, now + MS(1));
	timer_put_off(&a.timer, later);
	run_until("a");
	ck_assert_int_ge(a.expired_at, later);
}
END_TEST

START_TEST(a_stopped_timer_stays_silent_and_the_next_takes_its_place)
{
	timer_start(&a.timer, MS(1));
	timer_start(&b.timer, MS(2));
	timer_expire(&c.timer);
	timer_stop(&a.timer);
	timer_stop(&c.timer);
	run_until("b");
}
END_TEST

START_TEST(a_timer_that_restarts_itself_at_once_waits_for_the_next_turn)
{
	a.repeats = 2;
	timer_start(&b.timer, SECONDS(1000));
	timer_expire(&a.timer);
	event_base_loop(base, EVLOOP_ONCE);
	ck_assert_str_eq(order, "a");
	run_until("aaa");
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, set_up, tear_down);
	tcase_add_test(tests, timers_expire_by_their_time_and_then_by_their_start);
	tcase_add_loop_test(tests, a_timer_that_is_put_off_does_not_expire_at_its_first_time, 0, 2);
	tcase_add_test(tests, a_stopped_timer_stays_silent_and_the_next_takes_its_place);
	tcase_add_test(tests, a_timer_that_restarts_itself_at_once_waits_for_the_next_turn);
}
