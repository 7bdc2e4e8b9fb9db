/* Whole jobs against simulated nodes, on a bus whose time is only counted. */
#include <errno.h>
#include <string.h>

#include "../unit.h"
#include "cantalk/client.h"
#include "cantalk/simnode.h"
#include "pcanlin/util.h"

#define AREA 0x4000U

static struct simnode nodes[3]; /* with the numbers 1 to 3 */
static size_t node_count;
static struct cantalk_client client;
static uint8_t pattern[AREA], copy[AREA];

static struct {
	struct cantalk_frame frames[256];
	size_t head, tail;
	size_t room; /* for replies that wait, as in a bridge */
	size_t burst, longest_burst;
	int64_t now;
} wire;

static void emit(void *context, const struct cantalk_frame *frame, int64_t delay)
{
	if (wire.tail - wire.head < wire.room)
		wire.frames[wire.tail++ % ARRAY_SIZE(wire.frames)] = *frame;
}

static int wire_send(struct cantalk_bus *bus, const struct cantalk_frame *frame)
{
	wire.burst++;
	wire.longest_burst = MAX(wire.longest_burst, wire.burst);
	for (size_t i = 0; i < node_count; i++)
		simnode_receive(&nodes[i], frame);
	return 0;
}

static int wire_receive(struct cantalk_bus *bus, struct cantalk_frame *frame, int64_t deadline)
{
	if (deadline <= wire.now)
		return -ETIMEDOUT;
	if (wire.head == wire.tail) {
		wire.now = deadline;
		return -ETIMEDOUT;
	}
	wire.burst = 0;
	*frame = wire.frames[wire.head++ % ARRAY_SIZE(wire.frames)];
	return 0;
}

static int64_t wire_now(struct cantalk_bus *bus)
{
	return wire.now;
}

/* Talks to node 1 if it is alone, and otherwise to all. */
static void set_up(size_t count)
{
	static struct cantalk_bus bus = { wire_send, wire_receive, wire_now };
	static const struct cantalk_settings settings = { 1000000, 30000000, 2, 90 };
	struct simnode_config config = { .buffer = 128, .sector_size = 0x1000, .emit = emit };
	uint64_t seed = 1;

	for (size_t i = 0; i < AREA; i++)
		pattern[i] = (uint8_t)unit_random(&seed, 255);
	for (node_count = 0; node_count < count; node_count++) {
		config.number++;
		simnode_init(&nodes[node_count], &config);
	}
	wire.room = ARRAY_SIZE(wire.frames);
	wire.head = wire.tail;
	cantalk_init(&client, &bus, count == 1 ? 1 : CANTALK_BROADCAST, &settings);
	cantalk_roll_call(&client);
}

static const struct cantalk_image *image_at(uint32_t address, uint32_t size)
{
	static struct cantalk_segment segment;
	static struct cantalk_image image = { .segments = &segment, .count = 1 };

	segment = (struct cantalk_segment){ address, size, pattern };
	image.size = size;
	return &image;
}

static void flash_and_verify(uint32_t address, uint32_t size)
{
	cantalk_flash(&client, image_at(address, size));
	cantalk_verify(&client, image_at(address, size));
}

START_TEST(any_write_changes_its_own_bytes_only_on_every_node)
{
	static uint8_t expected[ARRAY_SIZE(nodes)][AREA];
	uint64_t seed = 7;

	set_up(3);
	nodes[1].config.without_blocks = _i;
	for (size_t i = 0; i < node_count; i++)
		memset(nodes[i].memory + SIMNODE_RAM, (int)i, AREA);
	for (size_t i = 0; i < node_count; i++)
		memset(expected[i], (int)i, AREA);
	for (int round = 0; round < 200; round++) {
		uint32_t size = 1 + unit_random(&seed, round % 2 ? 4 : 300);
		uint32_t at = unit_random(&seed, AREA - size);

		cantalk_write(&client, SIMNODE_RAM + at, pattern + round, size);
		for (unsigned int i = 0; i < node_count; i++) {
			memcpy(expected[i] + at, pattern + round, size);
			ck_assert(!memcmp(nodes[i].memory + SIMNODE_RAM, expected[i], AREA));
			ck_assert(cantalk_read(&client, i + 1, SIMNODE_RAM + at, copy, size));
			ck_assert(!memcmp(copy, pattern + round, size));
		}
	}
}

START_TEST(any_image_is_flashed_with_any_buffer)
{
	uint64_t seed = 9;

	set_up(2);
	for (uint32_t round = 0; round < 100; round++) {
		uint32_t size = 1 + unit_random(&seed, 1500);
		uint32_t at = round * 0x1000 + 1 + unit_random(&seed, 100);

		nodes[0].config.buffer = 2 + 2 * unit_random(&seed, 400);
		nodes[1].config.buffer = 2 + 2 * unit_random(&seed, 400);
		flash_and_verify(at, size);
		ck_assert_uint_eq(cantalk_healthy(&client), BIT(1) | BIT(2));
		for (size_t i = 0; i < node_count; i++) {
			ck_assert(!memcmp(nodes[i].memory + at, pattern, size));
			ck_assert(nodes[i].memory[at - 1] == 0xFF &&
				  nodes[i].memory[at + size] == 0xFF);
			ck_assert_uint_eq(nodes[i].erasures, 0);
		}
	}
}

START_TEST(a_read_survives_any_lost_or_repeated_frame)
{
	set_up(1);
	memcpy(nodes[0].memory, pattern, AREA);
	for (uint32_t i = 0; i < 3 * 35; i++) {
		struct simnode_faults *faults = &nodes[0].config.faults;
		uint32_t *kinds[] = { &faults->drop, &faults->repeat, &faults->deaf };

		*faults = (struct simnode_faults){ 0 };
		*kinds[i % 3] = 1 + i / 3;
		nodes[0].sent = nodes[0].received = 0;
		wire.head = wire.tail;
		client.settings.block = 90;
		memset(copy, 0, sizeof(copy));
		ck_assert(cantalk_read(&client, 1, 0, copy, 184));
		ck_assert_mem_eq(copy, pattern, 184);
	}
}

START_TEST(blocks_shrink_to_fit_a_small_buffer_on_the_way)
{
	set_up(1);
	memcpy(nodes[0].memory, pattern, AREA);
	wire.room = 4;
	ck_assert(cantalk_read(&client, 1, 0, copy, AREA));
	ck_assert(!memcmp(copy, pattern, AREA));
	ck_assert_uint_eq(client.settings.block, 18);
}

START_TEST(a_huge_buffer_is_filled_in_short_bursts)
{
	set_up(1);
	nodes[0].config.buffer = SIMNODE_MAX_BUFFER;
	flash_and_verify(0, AREA);
	ck_assert_uint_eq(cantalk_healthy(&client), BIT(1));
	ck_assert_uint_eq(wire.longest_burst, 86);
}

START_TEST(verifying_finds_a_bad_byte_on_one_node)
{
	set_up(2);
	nodes[0].config.faults = (struct simnode_faults){ .has_stuck = true, .stuck = 0x8123 };
	flash_and_verify(0x8000, 1000);
	ck_assert_uint_eq(cantalk_healthy(&client), BIT(2));
	ck_assert_int_eq(client.outcomes[1].fault, CANTALK_FAULT_MISMATCH);
	ck_assert_uint_eq(client.outcomes[1].address, 0x8123);
}

START_TEST(a_node_that_failed_its_erase_gets_no_download)
{
	set_up(3);
	nodes[1].config.faults =
		(struct simnode_faults){ .refused_service = 0x23, .refusal = 0x43 };
	cantalk_erase_image(&client, image_at(0x8000, 1000), 0x1000);
	flash_and_verify(0x8000, 1000);
	ck_assert_uint_eq(cantalk_healthy(&client), BIT(1) | BIT(3));
	ck_assert_uint_eq(nodes[1].memory[0x8000], 0xFF);
}

START_TEST(a_neighbour_in_flash_is_never_copied_to_another_node)
{
	set_up(2);
	nodes[1].memory[0x8000] = 0x55;
	flash_and_verify(0x8001, 9);
	ck_assert_uint_eq(cantalk_healthy(&client), BIT(1));
	ck_assert_uint_eq(nodes[0].memory[0x8000], 0xFF);
	ck_assert_uint_eq(client.outcomes[2].result, CANTALK_FLASH_NOT_EMPTY);
}

START_TEST(only_the_sectors_under_the_image_are_erased_and_each_once)
{
	set_up(1);
	memset(nodes[0].memory, 0x55, 0x10000);
	cantalk_erase_image(&client, image_at(0x1FFF, 0x1002), _i ? 0x1000 : 0);
	flash_and_verify(0x1FFF, 0x1002);
	ck_assert_uint_eq(cantalk_healthy(&client), BIT(1));
	ck_assert_uint_eq(nodes[0].erasures, 3);
	ck_assert(nodes[0].memory[0x0FFF] == 0x55 && nodes[0].memory[0x4000] == 0x55);
}

START_TEST(a_scan_also_finds_nodes_that_ignore_broadcasts)
{
	set_up(3);
	nodes[2].ignores_broadcasts = true;
	client.nodes = 0;
	ck_assert_uint_eq(cantalk_scan(&client), BIT(3));
	ck_assert_uint_eq(cantalk_healthy(&client), BIT(1) | BIT(2) | BIT(3));
}

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, any_write_changes_its_own_bytes_only_on_every_node, 0, 2);
	tcase_add_test(tests, any_image_is_flashed_with_any_buffer);
	tcase_add_test(tests, a_read_survives_any_lost_or_repeated_frame);
	tcase_add_test(tests, blocks_shrink_to_fit_a_small_buffer_on_the_way);
	tcase_add_test(tests, a_huge_buffer_is_filled_in_short_bursts);
	tcase_add_test(tests, verifying_finds_a_bad_byte_on_one_node);
	tcase_add_test(tests, a_node_that_failed_its_erase_gets_no_download);
	tcase_add_test(tests, a_neighbour_in_flash_is_never_copied_to_another_node);
	tcase_add_loop_test(tests, only_the_sectors_under_the_image_are_erased_and_each_once, 0, 2);
	tcase_add_test(tests, a_scan_also_finds_nodes_that_ignore_broadcasts);
}
