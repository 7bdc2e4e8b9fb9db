#include "lin/transport.h"

#include <errno.h>
#include <string.h>

#include "../unit.h"
#include "lin/service.h"

static struct transport_message message_of(uint8_t nad, const char *hex)
{
	struct transport_message message = { .nad = nad };

	message.length = text_to_bytes(hex, message.bytes, sizeof(message.bytes));
	return message;
}

static void assert_segment(const struct transport_message *message, size_t index, const char *hex)
{
	uint8_t frame[TRANSPORT_FRAME_SIZE];
	char text[32] = "";

	if (transport_segment(message, index, frame))
		text_from_bytes(text, sizeof(text), frame, sizeof(frame), " ");
	ck_assert_str_eq(text, hex);
}

static int receive(struct transport_receiver *receiver, const char *hex, struct why *why)
{
	uint8_t frame[TRANSPORT_FRAME_SIZE] = { 0 };

	text_to_bytes(hex, frame, sizeof(frame));
	return transport_receive(receiver, frame, why);
}

START_TEST(up_to_six_bytes_are_one_padded_frame)
{
	struct transport_message message = message_of(0x0A, "22 F1 90");

	assert_segment(&message, 0, "0A 03 22 F1 90 FF FF FF");
	assert_segment(&message, 1, "");
	message = message_of(0x7F, "B2 00 FF 7F FF FF");
	assert_segment(&message, 0, "7F 06 B2 00 FF 7F FF FF");
	assert_segment(&message, 1, "");
}
END_TEST

START_TEST(seven_bytes_need_a_first_and_a_consecutive_frame)
{
	struct transport_message message = message_of(0x0A, "01 02 03 04 05 06 07");

	assert_segment(&message, 0, "0A 10 07 01 02 03 04 05");
	assert_segment(&message, 1, "0A 21 06 07 FF FF FF FF");
	assert_segment(&message, 2, "");
}
END_TEST

START_TEST(the_longest_message_wraps_its_sequence_number_to_0)
{
	struct transport_message message = { .nad = 1, .length = 4095 };

	assert_segment(&message, 0, "01 1F FF 00 00 00 00 00");
	assert_segment(&message, 15, "01 2F 00 00 00 00 00 00");
	assert_segment(&message, 16, "01 20 00 00 00 00 00 00");
	assert_segment(&message, 682, "01 2A 00 00 00 00 FF FF");
	assert_segment(&message, 683, "");
}
END_TEST

START_TEST(a_message_of_every_length_arrives_whole)
{
	struct transport_message message = { .nad = 0x21 };
	uint64_t seed = 1;

	while (message.length < TRANSPORT_MESSAGE_MAX) {
		struct transport_receiver receiver = { 0 };
		uint8_t frame[TRANSPORT_FRAME_SIZE];
		int result = -EAGAIN;
		struct why why;

		message.bytes[message.length++] = unit_random(&seed, 256);
		for (size_t i = 0; transport_segment(&message, i, frame); i++)
			result = result == -EAGAIN ? transport_receive(&receiver, frame, &why) :
						     -E2BIG;
		ck_assert_int_eq(result, 0);
		ck_assert_uint_eq(receiver.message.length, message.length);
		ck_assert(!memcmp(receiver.message.bytes, message.bytes, message.length));
	}
}
END_TEST

static const struct {
	const char *first, *frame, *why;
} breaches[] = {
	{ NULL, "0A 00", "a single frame claims 0 bytes" },
	{ NULL, "0A 07", "a single frame claims 7 bytes" },
	{ NULL, "0A 10 06", "a first frame claims only 6 bytes" },
	{ NULL, "0A 21", "a consecutive frame came without a first frame" },
	{ NULL, "0A 30", "0x30 is no frame type of LIN" },
	{ "0A 11 2C", "0A 22", "wrong sequence number 2, expected 1, after 5 of 300 bytes" },
	{ "0A 10 07", "0A 01", "a consecutive frame was due after 5 of 7 bytes, not type 0x01" },
};

START_TEST(a_frame_that_breaks_the_rules_is_explained)
{
	struct transport_receiver receiver = { 0 };
	struct why why;

	if (breaches[_i].first)
		ck_assert_int_eq(receive(&receiver, breaches[_i].first, &why), -EAGAIN);
	ck_assert_int_eq(receive(&receiver, breaches[_i].frame, &why), -EPROTO);
	ck_assert_str_eq(why.text, breaches[_i].why);
}
END_TEST

START_TEST(a_response_comes_from_the_nad_that_was_asked_or_given)
{
	struct transport_message request = message_of(0x0A, "22 00 00 00 00 0B");

	ck_assert(service_may_respond(&request, 0x0A));
	ck_assert(!service_may_respond(&request, 0x0B));
	request.bytes[0] = 0xB3;
	ck_assert(service_may_respond(&request, 0x0B));
	request.nad = 0x7F;
	ck_assert(service_may_respond(&request, 0x33));
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, up_to_six_bytes_are_one_padded_frame);
	tcase_add_test(tests, seven_bytes_need_a_first_and_a_consecutive_frame);
	tcase_add_test(tests, the_longest_message_wraps_its_sequence_number_to_0);
	tcase_add_test(tests, a_message_of_every_length_arrives_whole);
	tcase_add_loop_test(tests, a_frame_that_breaks_the_rules_is_explained, 0,
			    ARRAY_SIZE(breaches));
	tcase_add_test(tests, a_response_comes_from_the_nad_that_was_asked_or_given);
}
