/* Unit packets against literal bytes, and finding them again after damage. */
#include "unitpkt/unitpkt.h"

#include <errno.h>
#include <string.h>

#include "../unit.h"
#include "pcanlin/text.h"

#define ALL	"FFFFFFFFFFFFFFFF"
#define EXAMPLE "00140000" ALL "000000010000F5FD"
#define SHORT	"00100014" ALL "0000B834"
#define PRINTED "00100014" ALL "00008D3C"

static const struct {
	const char *hex, *findings;
} streams[] = {
	{ EXAMPLE SHORT, " good:20 good:16" },
	{ "AA0000" EXAMPLE "00", " noise:3 good:20 noise:1" },
	{ "0018" SHORT, " truncated:2 good:16" },
	{ "00140000" ALL "0000010000F5FD" SHORT, " truncated:19 good:16" },
	{ "00140000" ALL "000000020000F5FD" SHORT, " crc:20 good:16" },
	{ "00100014" ALL "0000B835" EXAMPLE, " crc:16 good:20" },
	{ "00100000" ALL "000000010000F5FD" SHORT, " crc:16 noise:4 good:16" },
	{ "00100014" ALL "0100B834" PRINTED, " padding:16 other:16" },
	{ SHORT "00140000FF", " good:16 truncated:5" },
};

/* Offers the bytes so many at a time. */
static void scan(const char *hex, size_t step, char *out, size_t size)
{
	static const char *const names[] = {
		"good", "other", "padding", "crc", "truncated", "noise"
	};
	uint8_t bytes[64];
	size_t count = (size_t)text_to_bytes(hex, bytes, sizeof(bytes)), used = 0;
	struct unitpkt_finding finding;

	out[0] = '\0';
	for (size_t offered = 0; offered <= count + step; offered += step) {
		while (unitpkt_scan(bytes + used, MIN(offered, count) - used, offered > count,
				    UNITPKT_CRC_POLYNOMIAL, &finding)) {
			text_append(out, size, " %s:%zu", names[finding.kind], finding.length);
			used += finding.length;
		}
	}
}

static void assert_encodes(const struct unitpkt *packet, enum unitpkt_crc crc, const char *expected)
{
	uint8_t bytes[UNITPKT_MAX_SIZE];
	int size = unitpkt_encode(packet, crc, bytes);
	char hex[64];

	ck_assert_int_gt(size, 0);
	ck_assert_str_eq(text_from_bytes(hex, sizeof(hex), bytes, (size_t)size, ""), expected);
}

START_TEST(the_documented_packets_are_built)
{
	struct unitpkt packet = { .data = { 0, 0, 0, 1 }, .data_size = 4 };

	memset(packet.address, 0xFF, sizeof(packet.address));
	assert_encodes(&packet, UNITPKT_CRC_POLYNOMIAL, EXAMPLE);
	packet.command = 0x14;
	packet.data_size = 0;
	assert_encodes(&packet, UNITPKT_CRC_POLYNOMIAL, SHORT);
	assert_encodes(&packet, UNITPKT_CRC_PRINTED, PRINTED);
}

START_TEST(the_printed_table_differs_in_two_entries)
{
	for (int index = 0; index < 256; index++) {
		uint8_t byte = (uint8_t)~index; /* against the start value, it picks that entry */
		int difference = unitpkt_crc(UNITPKT_CRC_POLYNOMIAL, &byte, 1) ^
				 unitpkt_crc(UNITPKT_CRC_PRINTED, &byte, 1);

		if (index == 89)
			ck_assert_int_eq(difference, 0xCDBC ^ 0xCBDC);
		else
			ck_assert_int_eq(difference, index == 106 ? 0xCDCC ^ 0xCDEC : 0);
	}
}

START_TEST(other_sizes_of_data_are_refused)
{
	uint8_t bytes[UNITPKT_MAX_SIZE];

	for (size_t size = 1; size < 20; size++)
		if (size != 4 && size != 8)
			ck_assert_int_eq(unitpkt_encode(&(struct unitpkt){ .data_size = size },
							UNITPKT_CRC_POLYNOMIAL, bytes),
					 -EINVAL);
}

START_TEST(a_stream_is_explained_alike_however_it_arrives)
{
	char findings[128];

	for (size_t step = 1; step <= 64; step++) {
		scan(streams[_i].hex, step, findings, sizeof(findings));
		ck_assert_str_eq(findings, streams[_i].findings);
	}
}

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, the_documented_packets_are_built);
	tcase_add_test(tests, the_printed_table_differs_in_two_entries);
	tcase_add_test(tests, other_sizes_of_data_are_refused);
	tcase_add_loop_test(tests, a_stream_is_explained_alike_however_it_arrives, 0,
			    ARRAY_SIZE(streams));
}
