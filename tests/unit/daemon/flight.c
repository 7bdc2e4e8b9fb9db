#include "link/flight.h"

#include "../unit.h"
#include "link/link.h"
#include "pcanlin/command.h"

#define LOST (-1)

static struct link_source source;
static struct flight flight;
static int64_t now;

static uint8_t add(uint8_t code, bool bulk)
{
	struct request request = { .frame = command_request(code, 0, 0), .bulk = bulk };

	return flight_add(&flight, &request, &source)->request.frame.sequence;
}

static uint8_t add_write(void)
{
	return add(CMD_CAN_WRITE, true);
}

static void add_barrier(void)
{
	flight_add(&flight,
		   &(struct request){ .frame = command_request(CMD_SERIAL_GET_BAUD, 0, 0) }, NULL);
}

static enum flight_match reply(uint8_t sequence, uint8_t count, uint8_t first)
{
	struct pcanlin_frame frame = { PCANLIN_REPLY, sequence, .count = count,
				       .params = { first } };

	return flight_match(&flight, &frame);
}

/* The first byte of the oldest request's reply, or LOST. */
static int take(void)
{
	struct flight_entry entry;

	ck_assert(flight_take(&flight, &entry, ++now));
	return entry.answered ? entry.reply.params[0] : LOST;
}

static void reset(void)
{
	flight = (struct flight){ 0 };
}

START_TEST(a_later_reply_shows_that_an_earlier_one_was_lost)
{
	add_write();
	ck_assert_int_eq(reply(add_write(), 1, PCANLIN_OK), FLIGHT_MATCHED);
	ck_assert_int_eq(take(), LOST);
	ck_assert_int_eq(take(), PCANLIN_OK);
}
END_TEST

START_TEST(an_acknowledgement_does_not_answer_a_read)
{
	uint8_t number = add(CMD_CAN_GET_BITRATE, false);

	ck_assert_int_eq(reply(number, 1, PCANLIN_OK), FLIGHT_STRAY);
	ck_assert_int_eq(reply(number, 4, 0x1C), FLIGHT_STRAY);
	ck_assert_int_eq(reply(number, 2, 0x1C), FLIGHT_MATCHED);
}
END_TEST

START_TEST(a_doubled_reply_is_a_stray_even_with_a_full_window)
{
	uint8_t first = add_write();

	for (int i = 1; i < PCANLIN_SEQUENCE_MAX; i++)
		add_write();
	reply(first, 1, PCANLIN_OK);
	take();
	ck_assert_int_eq(add_write(), first);
	ck_assert_int_eq(reply(first, 1, PCANLIN_OK), FLIGHT_STRAY);
}
END_TEST

START_TEST(a_doubled_reply_is_a_stray_even_when_all_other_numbers_were_lost)
{
	uint8_t last = 0;

	for (int i = 0; i < PCANLIN_SEQUENCE_MAX; i++)
		last = add_write();
	reply(last, 1, PCANLIN_OK);
	while (flight.count)
		take();
	add_write();
	ck_assert_int_eq(reply(last, 1, PCANLIN_OK), FLIGHT_STRAY);
}
END_TEST

START_TEST(on_a_lossy_line_every_reply_that_arrives_is_matched)
{
	uint8_t lost = add_write();

	for (int i = 0; i < 100; i++) {
		ck_assert_int_eq(reply(add_write(), 1, PCANLIN_OK), FLIGHT_MATCHED);
		ck_assert_int_eq(take(), LOST);
		ck_assert_int_eq(take(), PCANLIN_OK);
		lost = add_write();
	}
	ck_assert_int_eq(reply(lost, 1, PCANLIN_OK), FLIGHT_MATCHED);
}
END_TEST

START_TEST(an_unnumbered_error_goes_to_the_request_that_got_no_other_reply)
{
	uint8_t first = add_write(), third;

	add_write();
	third = add_write();
	/* Even where it overtakes the first one's acknowledgement */
	ck_assert_int_eq(reply(0, 1, PCANLIN_OVERRUN), FLIGHT_ANONYMOUS);
	reply(first, 1, PCANLIN_OK);
	ck_assert_int_eq(take(), PCANLIN_OK);
	reply(third, 1, PCANLIN_OK);
	ck_assert_int_eq(take(), PCANLIN_OVERRUN);
	ck_assert_int_eq(take(), PCANLIN_OK);
}
END_TEST

START_TEST(an_unnumbered_error_is_not_guessed_onto_a_request_that_someone_waits_for)
{
	add(CMD_CAN_WRITE, false);
	add_write();
	reply(0, 1, PCANLIN_BAD_CHECKSUM);
	reply(add_write(), 1, PCANLIN_OK);
	ck_assert_int_eq(take(), LOST);
	ck_assert_int_eq(take(), LOST);
}
END_TEST

START_TEST(an_error_from_noise_does_not_outlive_the_requests_of_its_time)
{
	uint8_t first = add_write();

	reply(0, 1, PCANLIN_BAD_CHECKSUM);
	add_write();
	reply(first, 1, PCANLIN_OK);
	ck_assert_int_eq(take(), PCANLIN_OK);
	add_barrier();
	reply(0, 2, 0);
	ck_assert_int_eq(take(), LOST);
}
END_TEST

START_TEST(a_module_that_numbers_no_acknowledgement_still_works)
{
	add_write();
	add_write();
	ck_assert_int_eq(reply(0, 1, PCANLIN_OK), FLIGHT_ANONYMOUS);
	ck_assert_int_eq(reply(0, 1, PCANLIN_OK), FLIGHT_MATCHED);
	ck_assert_int_eq(take(), PCANLIN_OK);
	ck_assert_int_eq(take(), PCANLIN_OK);
}
END_TEST

START_TEST(one_answer_settles_every_copy_of_a_barrier)
{
	add_write();
	for (int i = 0; i < 2 * FLIGHT_MAX; i++)
		add_barrier();
	ck_assert_int_eq(reply(0, 2, 0), FLIGHT_MATCHED);
	ck_assert_uint_eq(flight.settled, flight.count);
	ck_assert_int_eq(take(), LOST);
}
END_TEST

/* Each read is answered with its own serial number, or not at all, or twice. */
START_TEST(no_reply_reaches_the_wrong_request_under_loss_and_doubling)
{
	uint64_t seed = 1 + _i;
	uint8_t numbers[256] = { 0 }, asked = 0, answered = 0, taken = 0;

	for (int round = 0; round < 5000; round++) {
		uint32_t window = 1 + unit_random(&seed, PCANLIN_SEQUENCE_MAX);
		uint32_t copies = unit_random(&seed, 3);

		/* A barrier would settle a full window whose replies were all lost. */
		if (asked == answered && flight.count) {
			flight_give_up(&flight);
			for (; flight.count; taken++)
				ck_assert_int_eq(take(), LOST);
		}
		for (uint32_t copy = 0; copy <= copies; copy++) {
			while (flight.count < window)
				numbers[asked++] = add(CMD_CAN_GET_BITRATE, false);
			if (copy < copies)
				reply(numbers[answered], 2, answered);
			for (; flight.settled; taken++)
				ck_assert_int_eq(take(), taken == answered ? answered : LOST);
		}
		answered++;
	}
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, reset, NULL);
	tcase_add_test(tests, a_later_reply_shows_that_an_earlier_one_was_lost);
	tcase_add_test(tests, an_acknowledgement_does_not_answer_a_read);
	tcase_add_test(tests, a_doubled_reply_is_a_stray_even_with_a_full_window);
	tcase_add_test(tests, a_doubled_reply_is_a_stray_even_when_all_other_numbers_were_lost);
	tcase_add_test(tests, an_unnumbered_error_goes_to_the_request_that_got_no_other_reply);
	tcase_add_test(tests,
		       an_unnumbered_error_is_not_guessed_onto_a_request_that_someone_waits_for);
	tcase_add_test(tests, an_error_from_noise_does_not_outlive_the_requests_of_its_time);
	tcase_add_test(tests, on_a_lossy_line_every_reply_that_arrives_is_matched);
	tcase_add_test(tests, a_module_that_numbers_no_acknowledgement_still_works);
	tcase_add_test(tests, one_answer_settles_every_copy_of_a_barrier);
	tcase_add_loop_test(tests, no_reply_reaches_the_wrong_request_under_loss_and_doubling, 0,
			    4);
}
