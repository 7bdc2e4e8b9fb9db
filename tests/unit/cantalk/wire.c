/*
 * The client against literal frames. In a script, ">" is a frame that it must send, "<" one that
 * it receives, and "~" a silence that outlasts its wait. 42E is to node 5, and 62E from it.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "../unit.h"
#include "cantalk/client.h"
#include "notation.h"
#include "pcanlin/text.h"

#define SECOND 1000000

static char script[1024], *rest, *next;
static int64_t clock_time;
static struct cantalk_client client;
static uint8_t data[32];

static int script_send(struct cantalk_bus *bus, const struct cantalk_frame *frame)
{
	char sent[NOTATION_SIZE];

	notation_format(sent, frame);
	ck_assert_msg(*next == '>' && !strcmp(next + 1, sent), "sent %s at '%s'", sent, next);
	next = text_next_word(&rest);
	return 0;
}

static int script_receive(struct cantalk_bus *bus, struct cantalk_frame *frame, int64_t deadline)
{
	char kind = *next;

	/* A frame takes some time to arrive, so only a receiver that waits gets it. */
	if (deadline <= clock_time)
		return -ETIMEDOUT;
	if (kind == '<')
		*frame = notation_parse(next + 1);
	else
		clock_time = deadline;
	if (kind == '<' || kind == '~')
		next = text_next_word(&rest);
	if (kind == '!')
		return -ENETDOWN;
	return kind == '<' ? 0 : -ETIMEDOUT;
}

static int64_t script_now(struct cantalk_bus *bus)
{
	return clock_time;
}

static void play(unsigned int node, const char *text)
{
	static struct cantalk_bus bus = { script_send, script_receive, script_now };
	static const struct cantalk_settings settings = { SECOND, 30 * SECOND, 2, 90 };

	snprintf(script, sizeof(script), "%s", text);
	rest = script;
	next = text_next_word(&rest);
	cantalk_init(&client, &bus, node, &settings);
}

static void assert_done(uint64_t nodes)
{
	ck_assert_str_eq(next, "");
	ck_assert_uint_eq(cantalk_healthy(&client), nodes);
}

static void assert_failed(unsigned int node, const char *message)
{
	char text[256];

	ck_assert_str_eq(next, "");
	ck_assert_str_eq(cantalk_outcome_text(text, sizeof(text), node, &client.outcomes[node]),
			 message);
}

static void assert_reads(uint32_t address, const char *expected)
{
	ck_assert(cantalk_read(&client, 5, address, data, strlen(expected)));
	ck_assert_mem_eq(data, expected, strlen(expected));
	assert_done(BIT(5));
}

static void write_text(uint32_t address, const char *text)
{
	cantalk_write(&client, address, (const uint8_t *)text, strlen(text));
}

static void flash_text(uint32_t address, const char *text)
{
	struct cantalk_segment segment = { address, (uint32_t)strlen(text), (const uint8_t *)text };

	cantalk_flash(&client, &(struct cantalk_image){ .segments = &segment, .count = 1 });
}

START_TEST(the_simple_services_have_their_documented_bytes)
{
	play(5, ">42E#20563412 <62E#2000  >42E#21 <62E#2100  >42E#22 <62E#2200 "
		">42E#2400 <62E#2400  >42E#2401 <62E#2401  >42E#2401 <62E#24");
	cantalk_start(&client, 0x123456);
	cantalk_stop(&client);
	cantalk_reset(&client);
	cantalk_heed_broadcasts(&client, false);
	cantalk_heed_broadcasts(&client, true);
	cantalk_heed_broadcasts(&client, true);
	assert_done(BIT(5));
}

static const char *const reads_of_eight[] = {
	/* As documented, and with a padded last frame. */
	">42E#300056341208 <62E#3001616263646566 <62E#30026768",
	">42E#300056341208 <62E#3001616263646566 <62E#3002676800000000",
	/* Other nodes, other services and other traffic. */
	">42E#300056341208 <636#3001787878787878 <62E#3001616263646566 <62F#30027878 <62E#1000 "
	"<62E# <42E#30027878 <62E#30026768",
	/* A frame is missing, repeated or short. */
	">42E#300056341208 <62E#30027878 ~ >42E#300056341208 <62E#3001616263646566 <62E#30026768",
	">42E#300056341208 <62E#3001787878787878 <62E#3001787878787878 <62E#30027878 ~ "
	">42E#300056341208 <62E#3001616263646566 <62E#30026768",
	">42E#300056341208 <62E#300178 ~ >42E#300056341208 <62E#3001616263646566 <62E#30026768",
	/* Old monitors, which refuse the service or ignore it. */
	">42E#300056341208 <62E#3031 >42E#10563412 <62E#10006162 >42E#10583412 <62E#10006364 "
	">42E#105A3412 <62E#10006566 >42E#105C3412 <62E#10006768",
	">42E#300056341208 >42E#300056341208 >42E#300056341208 >42E#10563412 <62E#10006162 "
	">42E#10583412 <62E#10006364 >42E#105A3412 <62E#10006566 >42E#105C3412 <62E#10006768",
};

START_TEST(a_read_gets_the_right_bytes)
{
	play(5, reads_of_eight[_i]);
	assert_reads(0x123456, "abcdefgh");
}

START_TEST(a_late_reply_is_not_taken_for_the_next_address)
{
	play(5, ">42E#10000000 ~ >42E#10000000 <62E#10006162 <62E#10006162 ~ "
		">42E#10020000 <62E#10006364");
	client.without_blocks = BIT(5);
	assert_reads(0, "abcd");
}

START_TEST(an_odd_read_asks_for_whole_words)
{
	play(5, ">42E#3000FCFFFF04 <62E#300178616278");
	assert_reads(0xFFFFFD, "ab");
}

START_TEST(a_time_out_names_the_node_and_the_address)
{
	play(5, ">42E#10563412 >42E#10563412 >42E#10563412");
	ck_assert(!cantalk_read(&client, 5, 0x123456, data, 2));
	assert_failed(5, "node 5: word read at 0x123456: timed out with no answer");
}

START_TEST(a_refused_block_is_not_data)
{
	play(5, ">42E#300000000004 <62E#3010000000000000");
	ck_assert(!cantalk_read(&client, 5, 0, data, 4));
	assert_failed(5, "node 5: block read at 0x000000: error (result 0x10)");
}

START_TEST(a_write_keeps_the_bytes_beside_it)
{
	play(5, ">42E#10563412 <62E#10001122 >42E#115634121161 <62E#1100 "
		">42E#310058341208 <62E#3100 >42E#3101626364656667 >42E#31026869 <62E#3101 "
		">42E#10603412 <62E#10003344 >42E#116034126A44 <62E#1100");
	write_text(0x123457, "abcdefghij");
	assert_done(BIT(5));
}

START_TEST(a_write_is_never_repeated)
{
	play(5, ">42E#115634126162");
	write_text(0x123456, "ab");
	assert_failed(5, "node 5: word write at 0x123456: timed out with no answer; "
			 "it may have taken effect, and was not repeated");
}

START_TEST(an_erase_waits_for_its_second_reply)
{
	play(5, ">42E#23008000 <62E#2300 <62E#2300  >42E#23008000 <62E#2301 <62E#2300 "
		">42E#23008000 <62E#2300");
	cantalk_erase(&client, 0x8000);
	cantalk_erase(&client, 0x8000);
	ck_assert_uint_eq(cantalk_healthy(&client), BIT(5));
	cantalk_erase(&client, 0x8000);
	ck_assert_int_eq(client.outcomes[5].fault, CANTALK_FAULT_UNFINISHED);
	ck_assert_int_eq(clock_time, 30 * SECOND);
}

static const char *const flashes_of_ten[] = {
	/* Buffers of 8, 9 and 0x100 bytes. */
	">42E#3201008000 <62E#320008 >42E#3202616263646566 >42E#32036768 <62E#3200 "
	">42E#3204696A <62E#3200",
	">42E#3201008000 <62E#320009 >42E#3202616263646566 >42E#32036768 <62E#3200 "
	">42E#3204696A <62E#3200",
	">42E#3201008000 <62E#32000001 >42E#3202616263646566 >42E#32046768696A <62E#3200",
	/* Words, with a result at once, after an acknowledgement, and never. */
	">42E#3201008000 <62E#3231 >42E#120080006162 <62E#1200 >42E#120280006364 <62E#1201 "
	"<62E#1200 >42E#120480006566 <62E#1201 >42E#10048000 <62E#10006566 "
	">42E#120680006768 <62E#1200 >42E#12088000696A <62E#1200",
};

START_TEST(flash_is_written_as_the_node_can_take_it)
{
	play(5, flashes_of_ten[_i]);
	flash_text(0x8000, "abcdefghij");
	assert_done(BIT(5));
}

static const struct {
	const char *script, *message;
} failed_downloads[] = {
	{ ">42E#3201008000 <62E#3210", "node 5: download at 0x008000: busy (result 0x10)" },
	{ ">42E#3201008000 <62E#320000",
	  "node 5: download at 0x008000: the stated buffer holds no word" },
	{ ">42E#3201008000 <62E#320002 >42E#32036162 <62E#3200 >42E#32036364 <62E#3240",
	  "node 5: download at 0x008002: flash error (result 0x40)" },
};

START_TEST(a_download_ends_at_its_first_failure)
{
	play(5, failed_downloads[_i].script);
	flash_text(0x8000, "abcdefghij");
	assert_failed(5, failed_downloads[_i].message);
}

static const struct {
	const char *code, *text;
} results[] = {
	{ "10", "error (result 0x10)" },
	{ "11", "service protected (result 0x11)" },
	{ "20", "protocol error (result 0x20)" },
	{ "22", "wrong frame size (result 0x22)" },
	{ "24", "buffer overflow (result 0x24)" },
	{ "31", "unknown service (result 0x31)" },
	{ "40", "flash error (result 0x40)" },
	{ "41", "flash time-out (result 0x41)" },
	{ "42", "flash not empty (result 0x42); erase it first" },
	{ "43", "flash protected (result 0x43)" },
	{ "EE", "undocumented result (result 0xEE)" },
};

START_TEST(every_error_result_has_a_text)
{
	char text[128];

	snprintf(text, sizeof(text), ">42E#23008000 <62E#23%s", results[_i].code);
	play(5, text);
	cantalk_erase(&client, 0x8000);
	snprintf(text, sizeof(text), "node 5: erase at 0x008000: %s", results[_i].text);
	assert_failed(5, text);
	ck_assert_int_eq(clock_time, 0);
}

START_TEST(a_broadcast_collects_every_answer)
{
	play(0,
	     ">406#23008000 <60E#2300 <60E#2300 <7FE#2301 <616#2343 <606#2300 <7FE#2300 <606#2300");
	cantalk_erase(&client, 0x8000);
	assert_done(BIT(0) | BIT(1) | BIT(63));
	assert_failed(2, "node 2: erase at 0x008000: flash protected (result 0x43)");
}

START_TEST(a_broadcast_download_uses_the_smallest_buffer)
{
	play(0, ">406#10000000 <60E#10000000 <616#1010 >406#3201008000 <60E#320080 <616#320004 "
		">406#320361626364 <616#3200 <60E#3200 >406#32046566 <60E#3200 <616#3200");
	cantalk_roll_call(&client);
	flash_text(0x8000, "abcdef");
	assert_done(BIT(1) | BIT(2));
}

START_TEST(a_node_that_missed_the_roll_call_is_reported)
{
	play(0, ">406#10000000 <60E#10000000 >406#110000106162 <616#1100 <60E#1100");
	cantalk_roll_call(&client);
	write_text(0x100000, "ab");
	assert_done(BIT(1));
	ck_assert_int_eq(client.outcomes[2].fault, CANTALK_FAULT_LATECOMER);
}

START_TEST(what_is_meant_for_node_zero_alone_is_not_broadcast)
{
	play(0, ">406#10000000 <606#10000000 <60E#10000000 "
		">40E#10000010 <60E#10001122 >40E#110000106122 <60E#1100");
	cantalk_roll_call(&client);
	write_text(0x100000, "a");
	assert_done(BIT(1));
	ck_assert_int_eq(client.outcomes[0].fault, CANTALK_FAULT_NODE_ZERO);
}

START_TEST(a_broken_bus_ends_the_job)
{
	play(5, ">42E#300000000004 !");
	ck_assert(!cantalk_read(&client, 5, 0, data, 4));
	ck_assert_int_eq(client.bus_error, -ENETDOWN);
}

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, the_simple_services_have_their_documented_bytes);
	tcase_add_loop_test(tests, a_read_gets_the_right_bytes, 0, ARRAY_SIZE(reads_of_eight));
	tcase_add_test(tests, a_late_reply_is_not_taken_for_the_next_address);
	tcase_add_test(tests, an_odd_read_asks_for_whole_words);
	tcase_add_test(tests, a_time_out_names_the_node_and_the_address);
	tcase_add_test(tests, a_refused_block_is_not_data);
	tcase_add_test(tests, a_write_keeps_the_bytes_beside_it);
	tcase_add_test(tests, a_write_is_never_repeated);
	tcase_add_test(tests, an_erase_waits_for_its_second_reply);
	tcase_add_loop_test(tests, flash_is_written_as_the_node_can_take_it, 0,
			    ARRAY_SIZE(flashes_of_ten));
	tcase_add_loop_test(tests, a_download_ends_at_its_first_failure, 0,
			    ARRAY_SIZE(failed_downloads));
	tcase_add_loop_test(tests, every_error_result_has_a_text, 0, ARRAY_SIZE(results));
	tcase_add_test(tests, a_broadcast_collects_every_answer);
	tcase_add_test(tests, a_broadcast_download_uses_the_smallest_buffer);
	tcase_add_test(tests, a_node_that_missed_the_roll_call_is_reported);
	tcase_add_test(tests, what_is_meant_for_node_zero_alone_is_not_broadcast);
	tcase_add_test(tests, a_broken_bus_ends_the_job);
}
