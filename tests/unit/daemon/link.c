/* Whose request the link sends next, on a pty whose far end never answers. */
#include "link/link.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../unit.h"
#include "pcanlin/command.h"

struct sender {
	struct link_source source;
	char letter;
	int waiting;
};

static struct event_base *base;
static struct link line;
static struct sender frames, headers;
static int far_end;
static char order[16];

static bool on_peek(struct link_source *source, struct request *request)
{
	*request = (struct request){ command_request(CMD_LIN_WRITE, 1, 0x81), .optional = true };
	return container_of(source, struct sender, source)->waiting > 0;
}

static void on_sent(struct link_source *source)
{
	struct sender *sender = container_of(source, struct sender, source);

	sender->waiting--;
	order[strlen(order)] = sender->letter;
}

static void on_ended(struct link_source *source, const struct pcanlin_frame *reply)
{
}

static void set_up(void)
{
	static const struct link_ops ops;
	const struct link_source source = { .peek = on_peek, .sent = on_sent, .ended = on_ended };

	far_end = posix_openpt(O_RDWR | O_NOCTTY);
	ck_assert(far_end >= 0 && !unlockpt(far_end));
	base = loop_new();
	ck_assert(!link_init(&line, base, &ops) && !link_open(&line, ptsname(far_end), 57600));
	frames = (struct sender){ source, 'f', 9 };
	headers = (struct sender){ source, 'H', 0 };
	link_add_source(&line, &frames.source);
	link_add_source(&line, &headers.source);
	memset(order, 0, sizeof(order));
}

static void tear_down(void)
{
	link_finish(&line);
	loop_free(base);
	close(far_end);
}

START_TEST(nothing_is_sent_that_would_be_on_the_line_at_a_reserved_time)
{
	link_reserve(&line, &headers.source, monotonic_us(), 1);
	link_pump(&line);
	ck_assert_str_eq(order, "");
	link_reserve(&line, NULL, 0, 0);
	link_pump(&line);
	ck_assert_str_eq(order, "ff");
}
END_TEST

START_TEST(the_reserved_source_goes_first_and_beside_the_window)
{
	headers.waiting = 3;
	link_reserve(&line, &headers.source, monotonic_us() + SECONDS(100), 1);
	link_pump(&line);
	ck_assert_str_eq(order, "HHHff");
}
END_TEST

START_TEST(reserved_numbers_stay_free_when_answers_take_long)
{
	line.window.delay = SECONDS(200);
	link_reserve(&line, &headers.source, monotonic_us() + SECONDS(100), 2);
	link_pump(&line);
	headers.waiting = 3;
	link_pump(&line);
	ck_assert_str_eq(order, "fffffHH");
}
END_TEST

START_TEST(a_request_that_never_fits_goes_in_the_end)
{
	link_reserve(&line, &headers.source, monotonic_us(), 1);
	link_pump(&line);
	line.turns.reservation.holding_since -= MS(100);
	link_pump(&line);
	ck_assert_str_eq(order, "f");
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, set_up, tear_down);
	tcase_add_test(tests, nothing_is_sent_that_would_be_on_the_line_at_a_reserved_time);
	tcase_add_test(tests, the_reserved_source_goes_first_and_beside_the_window);
	tcase_add_test(tests, reserved_numbers_stay_free_when_answers_take_long);
	tcase_add_test(tests, a_request_that_never_fits_goes_in_the_end);
}
