/* The blocks and packets of a recording. The system tests give whole files to tshark. */
#include <errno.h>
#include <string.h>

#include "../unit.h"
#include "pcapng/packet.h"
#include "pcapng/read.h"
#include "pcapng/write.h"

#define assert_bytes(bytes, size, hex) \
	ck_assert_str_eq(text_from_bytes((char[512]){ 0 }, 512, bytes, size, ""), hex)

static struct pcapng_reader reader;
static struct pcapng_item item;
static struct why why;

static int feed(const struct pcapng_block *block)
{
	int size = pcapng_block_size(&reader, block->bytes, &why);

	if (size < 0)
		return size;
	ck_assert_uint_eq(size, block->size);
	return pcapng_read(&reader, block->bytes, block->size, &item, &why);
}

static int feed_hex(const char *hex)
{
	static struct pcapng_block block;

	block.size = text_to_bytes(hex, block.bytes, sizeof(block.bytes));
	return feed(&block);
}

static void begin_file(void)
{
	struct pcapng_block block;

	reader = (struct pcapng_reader){ 0 };
	pcapng_write_section(&block, "test");
	ck_assert_int_eq(feed(&block), 0);
	pcapng_write_interface(&block, PCAPNG_LINK_LIN, "pcl0-lin");
	ck_assert_int_eq(feed(&block), 0);
}

START_TEST(a_lin_frame_gets_its_protected_id_and_checksum)
{
	struct pcapng_lin lin = { .id = 0x0A, .length = 3, .data = { 0x55, 0x93, 0xE5 } };
	uint8_t bytes[PCAPNG_PACKET_SIZE];

	lin.checksum = PCAPNG_LIN_CLASSIC;
	assert_bytes(bytes, pcapng_lin_pack(&lin, bytes), "0100000031CA31005593E500");
	lin.checksum = PCAPNG_LIN_ENHANCED;
	assert_bytes(bytes, pcapng_lin_pack(&lin, bytes), "0100000032CA66005593E500");
}

START_TEST(an_error_without_an_id_is_not_one_of_id_0)
{
	struct pcapng_lin lin = { .id = PCAPNG_LIN_NO_ID, .errors = PCAPNG_LIN_NO_ANSWER };
	uint8_t bytes[PCAPNG_PACKET_SIZE];

	assert_bytes(bytes, pcapng_lin_pack(&lin, bytes), "010000000000000100000000");
	ck_assert_int_eq(pcapng_lin_unpack(bytes, 12, &lin), 0);
	ck_assert_int_eq(lin.id, PCAPNG_LIN_NO_ID);
	lin.id = 0;
	assert_bytes(bytes, pcapng_lin_pack(&lin, bytes), "010000000080000100000000");
	ck_assert_int_eq(pcapng_lin_unpack(bytes, 12, &lin), 0);
	ck_assert_int_eq(lin.id, 0);
}

START_TEST(a_can_id_is_big_endian_with_its_flags)
{
	struct can_frame frame = { .can_id = CAN_EFF_FLAG | 0x12345678,
				   .can_dlc = 1,
				   .data = { 7 } };
	uint8_t bytes[PCAPNG_PACKET_SIZE];

	assert_bytes(bytes, pcapng_can_pack(&frame, bytes), "92345678010000000700000000000000");
	ck_assert_int_eq(pcapng_can_unpack(bytes, 8, &frame), -EBADMSG);
}

START_TEST(random_frames_are_read_back)
{
	uint64_t seed = 1;

	begin_file();
	for (int round = 0; round < 1000; round++) {
		struct pcapng_lin back, lin = { .id = (int)unit_random(&seed, 64),
						.checksum = unit_random(&seed, 3),
						.length = unit_random(&seed, 9) };
		struct pcapng_packet packet = { .time = 1766300000000000 + round,
						.direction = unit_random(&seed, 3),
						.comment = &"comment"[unit_random(&seed, 8)] };
		struct pcapng_block block;

		for (size_t i = 0; i < lin.length; i++)
			lin.data[i] = unit_random(&seed, 256);
		packet.size = pcapng_lin_pack(&lin, packet.data);
		pcapng_write_packet(&block, &packet);
		ck_assert_int_eq(feed(&block), 0);
		ck_assert_double_eq_tol(item.time, 1766300000 + round / 1e6, 3e-7);
		ck_assert_int_eq(item.direction, packet.direction);
		ck_assert_uint_eq(item.comment_length, strlen(packet.comment));
		ck_assert_int_eq(pcapng_lin_unpack(item.data, item.size, &back), 0);
		ck_assert(back.id == lin.id && back.checksum == lin.checksum);
		ck_assert_uint_eq(back.length, lin.length);
		ck_assert_mem_eq(back.data, lin.data, sizeof(lin.data));
	}
}

START_TEST(a_loss_that_is_stated_twice_counts_once)
{
	struct pcapng_block block;

	begin_file();
	pcapng_write_statistics(&block, &(struct pcapng_statistics){ .missed = 5, .comment = "" });
	ck_assert(!feed(&block) && item.missed == 5 && !item.data);
	pcapng_write_packet(&block, &(struct pcapng_packet){ .missed = 5, .comment = "" });
	ck_assert(!feed(&block) && item.missed == 0);
	pcapng_write_packet(&block, &(struct pcapng_packet){ .missed = 2, .comment = "" });
	ck_assert(!feed(&block) && item.missed == 2);
}

START_TEST(a_big_endian_file_in_nanoseconds_is_read)
{
	begin_file();
	ck_assert_int_eq(feed_hex("0A0D0D0A 0000001C 1A2B3C4D 00010000 FFFFFFFFFFFFFFFF 0000001C"),
			 0);
	ck_assert_int_eq(feed_hex("00000001 0000001C 00D40000 00000000 00090001 09000000 0000001C"),
			 0);
	ck_assert_int_eq(feed_hex("00000006 00000024 00000000 00000001 0C388D00 00000001 00000001"
				  "AB000000 00000024"),
			 0);
	ck_assert(item.interface->link == PCAPNG_LINK_LIN && !*item.interface->name);
	ck_assert_double_eq(item.time, 4.5);
	assert_bytes(item.data, item.size, "AB");
}

static const struct {
	const char *block, *message;
} damaged[] = {
	{ "06000000 0D000000 00000000", "cannot have 13 bytes" },
	{ "06000000 00000001 00000000", "the limit is 1048576" },
	{ "06000000 10000000 00000000 14000000", "two lengths differ" },
	{ "06000000 10000000 00000000 10000000", "shorter than its content" },
	{ "06000000 10000000 01000000 10000000", "no interface 1" },
	{ "0A0D0D0A 14000000 4D3C2B1A 02000000 14000000", "version 2" },
};

START_TEST(damage_is_named)
{
	begin_file();
	ck_assert_int_lt(feed_hex(damaged[_i].block), 0);
	ck_assert_msg(strstr(why.text, damaged[_i].message), "%s", why.text);
}

START_TEST(a_long_comment_is_cut_between_characters)
{
	char comment[2 * PCAPNG_TEXT_MAX] = "x";
	struct pcapng_packet packet = { .missed = 1, .comment = comment, .size = PCAPNG_DATA_MAX };
	struct pcapng_block block;

	for (int i = 0; i < PCAPNG_TEXT_MAX / 2; i++)
		text_append(comment, sizeof(comment), "\xC2\xB0");
	begin_file();
	pcapng_write_packet(&block, &packet);
	ck_assert_int_eq(feed(&block), 0);
	ck_assert_uint_eq(item.comment_length, PCAPNG_TEXT_MAX - 1);
}

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, a_lin_frame_gets_its_protected_id_and_checksum);
	tcase_add_test(tests, an_error_without_an_id_is_not_one_of_id_0);
	tcase_add_test(tests, a_can_id_is_big_endian_with_its_flags);
	tcase_add_test(tests, random_frames_are_read_back);
	tcase_add_test(tests, a_loss_that_is_stated_twice_counts_once);
	tcase_add_test(tests, a_big_endian_file_in_nanoseconds_is_read);
	tcase_add_loop_test(tests, damage_is_named, 0, ARRAY_SIZE(damaged));
	tcase_add_test(tests, a_long_comment_is_cut_between_characters);
}
