/* Images from Intel HEX and S-records, and how they are told from raw binary. */
#include "cantalk/image.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "../unit.h"
#include "pcanlin/text.h"

#define DATA(literal) (const uint8_t *)(literal), sizeof(literal) - 1

struct example {
	const char *text, *result;
};

static const struct example images[] = {
	{ ":028000006162BB\n:01800200631A\n:00000001FF\n", "008000:abc" },
	{ "; note\r\n\r\n  :0280ab006a6bfe \r\n:00000001ff", "0080AB:jk" },
	{ ":02001000636427\n:0200000061623B\n:02001100646524\n:00003000D0\n:00000001FF\n",
	  "000000:ab 000010:cde" },
	{ ":020000040012E8\n:02FFFF0061623D\n:04000005001234565B\n:00000001FF\n",
	  "12FFFF:ab entry 123456" },
	{ ":020000021000EC\n:02FFFF0061623D\n:0400000310000020C9\n:00000001FF\n",
	  "010000:b 01FFFF:a entry 010020" },
	{ "S00400007883\nS10580006162B7\nS2050080026315\nS5030002FA\nS90380007C\n",
	  "008000:abc entry 008000" },
	{ "s30700fffffe6a6b27\n\nS70500000000FA\n", "FFFFFE:jk" },
	{ "S1050000616237\nS5030001FB\n", "000000:ab" },
};

static const struct example mistakes[] = {
	{ ":0200000061623B\n:02000000616200\n:00000001FF\n",
	  "2: the checksum is 00 and should be 3B" },
	{ ":0200000061623B\n:020000006162\n:00000001FF\n",
	  "2: the record has 12 hex digits, but its length byte asks for 14" },
	{ ":0200000061623B\n:0200000061623O\n:00000001FF\n", "2: 'O' is not a hex digit" },
	{ ":0200000061623B\n0200000061623B\n:00000001FF\n",
	  "2: an Intel HEX record must start with ':'" },
	{ ":0200000061623B\n", "0: the end record is missing, so the file may be cut short" },
	{ ":00000001FF\n", "0: the image has no data" },
	{ ":0200000061623B\n:00000001FF\n:0200000061623B\n",
	  "3: more follows the end record (joined files must have only one, at the end)" },
	{ ":010001007886\n:0200000061623B\n:00000001FF\n",
	  "2: overlaps line 1 at 0x000001 with other data" },
	{ ":0200000400FFFB\n:02FFFF0061623D\n:00000001FF\n",
	  "2: 2 bytes at 0xFFFFFF go past the 24 bits of an address" },
	{ ":00000006FA\n:00000001FF\n", "1: unknown record type 06" },
	{ ":0100000431CA\n:00000001FF\n", "1: a record of type 04 must have 2 bytes of data" },
	{ "S1050000616237\nS5030002FA\n", "2: the file counts 2 data records, but has 1" },
	{ "S1050000616237\n", "0: the end record is missing, so the file may be cut short" },
	{ "S3070800000061622D\nS70500000000FA\n",
	  "1: 2 bytes at 0x8000000 go past the 24 bits of an address" },
	{ "S3030000FC\n", "1: the record has no room for its address" },
};

static const struct {
	const uint8_t *data;
	size_t size;
	enum cantalk_format format;
} files[] = {
	{ DATA("\357\273\277:00000001FF"), CANTALK_INTEL_HEX },
	{ DATA("\377\376:\0000\0000\0000\0000\0000\0000\0000\0001\0F\0F\0"), CANTALK_INTEL_HEX },
	{ DATA("\0S\0009\0000\0003\0000\0000\0000\0000\0F\0C"), CANTALK_S_RECORDS },
	{ DATA("Firmware 2\r:02x\r:00000001FF\0\0\0"), CANTALK_INTEL_HEX },
	{ DATA(":\001\002\003"), CANTALK_BINARY },
	{ DATA("S1\r\n\032"), CANTALK_BINARY },
	{ DATA("\377\376\r\0\n\0"), CANTALK_BINARY },
	{ DATA("\001\002\n:00000001FF\n"), CANTALK_BINARY },
};

static int parse(const char *text, struct cantalk_image *image, struct cantalk_problem *problem)
{
	enum cantalk_format format = cantalk_image_format((const uint8_t *)text, strlen(text));

	ck_assert_int_ne(format, CANTALK_BINARY);
	return cantalk_image_from_text(image, format, text, strlen(text), problem);
}

START_TEST(records_become_sorted_segments)
{
	struct cantalk_problem problem;
	struct cantalk_image image;
	char found[128] = "";

	ck_assert_int_eq(parse(images[_i].text, &image, &problem), 0);
	for (size_t i = 0; i < image.count; i++)
		text_append(found, sizeof(found), " %06X:%.*s", image.segments[i].address,
			    (int)image.segments[i].size, (const char *)image.segments[i].data);
	if (image.has_entry)
		text_append(found, sizeof(found), " entry %06X", image.entry);
	ck_assert_str_eq(found + 1, images[_i].result);
	cantalk_image_free(&image);
}

START_TEST(a_mistake_is_named_with_its_line)
{
	struct cantalk_problem problem;
	struct cantalk_image image;
	char found[256];

	ck_assert_int_eq(parse(mistakes[_i].text, &image, &problem), -EINVAL);
	snprintf(found, sizeof(found), "%zu: %s", problem.line, problem.text);
	ck_assert_str_eq(found, mistakes[_i].result);
}

START_TEST(records_in_any_encoding_are_told_from_binary)
{
	ck_assert_int_eq(cantalk_image_format(files[_i].data, files[_i].size), files[_i].format);
}

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, records_become_sorted_segments, 0, ARRAY_SIZE(images));
	tcase_add_loop_test(tests, a_mistake_is_named_with_its_line, 0, ARRAY_SIZE(mistakes));
	tcase_add_loop_test(tests, records_in_any_encoding_are_told_from_binary, 0,
			    ARRAY_SIZE(files));
}
