/* Single frames, and the CAN and LIN messages in them. */
#include "support.h"

#define ROUNDS 2000

static const char *const impossible[] = {
	"03",			      /* no STX */
	"02 00",		      /* a reply without parameters */
	"02 C1",		      /* no such source */
	"02 92",		      /* too short for a CAN ID */
	"02 9E",		      /* too long for CAN */
	"02 AA",		      /* too long for LIN */
	"02 A2 4A",		      /* a LIN error with data */
	"02 96 02",		      /* the two lengths disagree */
	"02 9C 09",		      /* 9 data bytes */
	"02 93 10",		      /* the reserved bit */
	"02 96 24",		      /* an error report of another size */
	"02 93 00 00 08",	      /* a standard ID of 12 bits */
	"02 95 80 00 00 00 20",	      /* an extended ID of 30 bits */
	"02 94 24 02 A2 05 80 97",    /* only bit 0 of an error report's checksum is in doubt */
	"02 96 03 56 04 0D 0E 0F CA", /* and that of no other frame */
};

static struct pcanlin_frame over_the_line(const struct pcanlin_frame *frame)
{
	struct string bytes = encoded(frame);

	return (frame->kind == PCANLIN_REQUEST ? to_module : to_host)(bytes.text);
}

START_TEST(any_frame_survives_a_round_trip)
{
	uint64_t seed = 1;

	for (int i = 0; i < ROUNDS; i++) {
		struct pcanlin_frame frame = random_frame(&seed, i % 2);
		struct pcanlin_frame back = over_the_line(&frame);

		ck_assert(back.kind == frame.kind && back.sequence == frame.sequence &&
			  back.code == frame.code && back.source == frame.source &&
			  back.count == frame.count);
		ck_assert_mem_eq(back.params, frame.params, sizeof(frame.params));
	}
}
END_TEST

START_TEST(any_can_or_lin_message_survives_a_round_trip)
{
	uint64_t seed = 2;

	for (int i = 0; i < ROUNDS; i++) {
		enum pcanlin_kind kind = i % 2 ? PCANLIN_REQUEST : PCANLIN_FORWARDED;
		struct pcanlin_can can = random_can(&seed), can_back;
		struct pcanlin_lin lin = random_lin(&seed), lin_back;
		struct pcanlin_frame frame;

		ck_assert_int_eq(pcanlin_can_pack(&can, kind, &frame), 0);
		frame = over_the_line(&frame);
		ck_assert_int_eq(pcanlin_can_unpack(&frame, &can_back), 0);
		assert_same_can(&can_back, &can);

		ck_assert_int_eq(pcanlin_lin_pack(&lin, kind, &frame), 0);
		frame = over_the_line(&frame);
		ck_assert_int_eq(pcanlin_lin_unpack(&frame, &lin_back), 0);
		ck_assert_mem_eq(&lin_back, &lin, sizeof(lin));
	}
}
END_TEST

START_TEST(the_start_of_any_frame_asks_for_more)
{
	uint64_t seed = 3;

	for (int i = 0; i < ROUNDS; i++) {
		struct pcanlin_frame frame = random_frame(&seed, i % 2);
		uint8_t bytes[PCANLIN_FRAME_MAX];
		int size = pcanlin_encode(&frame, bytes, sizeof(bytes));

		ck_assert_int_eq(pcanlin_decode(i % 2, bytes, unit_random(&seed, size), &frame),
				 -EAGAIN);
	}
}
END_TEST

START_TEST(what_cannot_become_a_frame_is_refused_at_its_first_wrong_byte)
{
	struct bytes bytes = hex(impossible[_i]);
	struct pcanlin_frame frame;

	ck_assert_int_eq(pcanlin_decode(PCANLIN_TO_HOST, bytes.data, bytes.size - 1, &frame),
			 -EAGAIN);
	ck_assert_int_eq(pcanlin_decode(PCANLIN_TO_HOST, bytes.data, bytes.size, &frame), -EBADMSG);
}
END_TEST

START_TEST(a_host_sends_no_forwarded_frames)
{
	struct bytes bytes = hex("02 80 00 80");
	struct pcanlin_frame frame;

	ck_assert_int_eq(pcanlin_decode(PCANLIN_TO_MODULE, bytes.data, 4, &frame), -EBADMSG);
}
END_TEST

START_TEST(encoding_refuses_fields_out_of_range_and_a_short_buffer)
{
	const struct pcanlin_frame wrong[] = {
		{ PCANLIN_REQUEST, .sequence = 8 },
		{ PCANLIN_REQUEST, .count = 16 },
		{ PCANLIN_REPLY, .count = 0 },
		{ PCANLIN_FORWARDED, .source = 4, .count = 1 },
	};
	const struct pcanlin_frame longest = { PCANLIN_REQUEST, .count = 15 };
	uint8_t bytes[PCANLIN_FRAME_MAX];

	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		ck_assert_int_eq(pcanlin_encode(&wrong[i], bytes, sizeof(bytes)), -EINVAL);
	ck_assert_int_eq(pcanlin_encode(&longest, bytes, 19), 19);
	ck_assert_int_eq(pcanlin_encode(&longest, bytes, 18), -ENOSPC);
}
END_TEST

START_TEST(packing_refuses_ids_and_lengths_out_of_range)
{
	const struct pcanlin_can cans[] = {
		{ .id = 0x800 },
		{ .id = 0x20000000, .extended = true },
		{ .length = 9 },
	};
	const struct pcanlin_lin lins[] = { { .id = 0x40 }, { .length = 9 } };
	struct pcanlin_frame frame;

	for (size_t i = 0; i < ARRAY_SIZE(cans); i++)
		ck_assert_int_eq(pcanlin_can_pack(&cans[i], PCANLIN_REQUEST, &frame), -EINVAL);
	for (size_t i = 0; i < ARRAY_SIZE(lins); i++)
		ck_assert_int_eq(pcanlin_lin_pack(&lins[i], PCANLIN_REQUEST, &frame), -EINVAL);
	ck_assert_int_eq(pcanlin_can_pack(&(struct pcanlin_can){ 0 }, PCANLIN_REPLY, &frame),
			 -EINVAL);
}
END_TEST

START_TEST(a_remote_frame_is_sent_without_its_length)
{
	const struct pcanlin_can can = { 0x123, .remote = true, .length = 4 };
	struct pcanlin_frame frame;

	ck_assert_int_eq(pcanlin_can_pack(&can, PCANLIN_REQUEST, &frame), 0);
	assert_text(encoded(&frame), "02 03 41 40 23 01 20");
}
END_TEST

START_TEST(each_unpack_function_takes_only_its_own_kind)
{
	const struct pcanlin_frame frames[] = {
		to_host("02 96 03 56 04 0D 0E 0F CB"),
		to_host("02 94 24 02 A2 05 80 95"),
		to_host("02 A5 A1 11 22 33 44 40"),
		to_host("02 A1 4A EB"),
		to_host("02 01 00 01"),
		request_of("41 03 23 01 0A"),
	};
	struct pcanlin_can_error error;
	struct pcanlin_can can;
	struct pcanlin_lin lin;

	for (size_t i = 0; i < ARRAY_SIZE(frames); i++) {
		ck_assert_int_eq(pcanlin_can_unpack(&frames[i], &can), i == 0 ? 0 : -ENOMSG);
		ck_assert_int_eq(pcanlin_can_error_unpack(&frames[i], &error),
				 i == 1 ? 0 : -ENOMSG);
		ck_assert_int_eq(pcanlin_lin_unpack(&frames[i], &lin), i == 2 ? 0 : -ENOMSG);
		ck_assert_int_eq(pcanlin_lin_error_unpack(&frames[i]), i == 3 ? 0x0A : -ENOMSG);
	}
}
END_TEST

START_TEST(protected_ids_have_the_parity_of_the_lin_standard)
{
	struct bytes ids = hex("00 01 02 04 08 10 20 3C 3D 3F");

	for (size_t i = 0; i < ids.size; i++)
		ids.data[i] = pcanlin_lin_protected_id(ids.data[i]);
	assert_text(hex_of(ids.data, ids.size), "80 C1 42 C4 08 50 20 3C 7D BF");
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, any_frame_survives_a_round_trip);
	tcase_add_test(tests, any_can_or_lin_message_survives_a_round_trip);
	tcase_add_test(tests, the_start_of_any_frame_asks_for_more);
	add_table_test(tests, what_cannot_become_a_frame_is_refused_at_its_first_wrong_byte,
		       impossible);
	tcase_add_test(tests, a_host_sends_no_forwarded_frames);
	tcase_add_test(tests, encoding_refuses_fields_out_of_range_and_a_short_buffer);
	tcase_add_test(tests, packing_refuses_ids_and_lengths_out_of_range);
	tcase_add_test(tests, a_remote_frame_is_sent_without_its_length);
	tcase_add_test(tests, each_unpack_function_takes_only_its_own_kind);
	tcase_add_test(tests, protected_ids_have_the_parity_of_the_lin_standard);
}
