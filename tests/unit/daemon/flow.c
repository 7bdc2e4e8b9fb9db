/* Counting held and lost frames, with socket pairs for the two sockets and no qdisc. */
#include "bus/iface/flow.h"

#include <net/if.h>
#include <sys/socket.h>
#include <unistd.h>

#include "../unit.h"

static struct event_base *base;
static struct flow flow;
static int raw[2], tap[2];
static uint32_t offered, missed;

static void on_offered(struct flow *from, const struct can_frame *frame)
{
	offered++;
}

static void on_missed(struct flow *from, uint32_t frames)
{
	missed += frames;
}

static void on_moved(struct flow *from)
{
}

static void set_up(void)
{
	static const struct flow_calls calls = {
		.offered = on_offered,
		.missed = on_missed,
		.moved = on_moved,
	};

	ck_assert(!socketpair(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0, raw));
	ck_assert(!socketpair(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0, tap));
	base = loop_new();
	flow = (struct flow){ 0 };
	flow_init(&flow, base, raw[0], tap[0], &calls);
	event_del(&flow.raw.readable);
	flow.tapped = (int)if_nametoindex("lo");
	offered = missed = 0;
}

static void tear_down(void)
{
	flow_finish(&flow);
	loop_free(base);
	close(raw[1]);
	close(tap[1]);
}

static void arrive(const int socket[2], int count)
{
	const struct can_frame frame = { .can_id = 0x123 };

	while (count--)
		ck_assert_int_eq(write(socket[1], &frame, sizeof(frame)), sizeof(frame));
}

START_TEST(frames_that_the_raw_socket_shows_late_are_neither_held_nor_missed)
{
	arrive(tap, 100);
	flow_review(&flow, false);
	flow_held(&flow);
	arrive(raw, 100);
	flow_review(&flow, false);
	ck_assert_uint_eq(flow_held(&flow), 0);
	flow_settle(&flow);
	ck_assert_uint_eq(offered, 100);
	ck_assert_uint_eq(missed, 0);
}
END_TEST

START_TEST(frames_that_went_with_a_qdisc_are_missed_once)
{
	arrive(raw, 7);
	arrive(tap, 2);
	flow_review(&flow, true);
	flow_review(&flow, true);
	flow_settle(&flow);
	ck_assert_uint_eq(offered, 2);
	ck_assert_uint_eq(missed, 5);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, set_up, tear_down);
	tcase_add_test(tests, frames_that_the_raw_socket_shows_late_are_neither_held_nor_missed);
	tcase_add_test(tests, frames_that_went_with_a_qdisc_are_missed_once);
}
