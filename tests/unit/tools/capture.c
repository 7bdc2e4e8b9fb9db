/* Captured bytes, as binary and as hex in the ways that people paste it. */
#include "common/capture.h"

#include <errno.h>
#include <string.h>

#include "../unit.h"

#define DATA(literal) literal, sizeof(literal) - 1

struct sample {
	const char *data;
	size_t size;
};

static const struct sample spellings[] = {
	{ DATA("02 01 8a") },
	{ DATA("0x02,0x1,\r\n0X8A,\r\n") },
	{ DATA("02018A\n") },
	{ DATA("02:01-8A") },
	{ DATA("\"\\x02\\x01\\x8a\"") },
	{ DATA("{ 0x02, /* 77\n 78 */ 0x01, 0x8A }; // 79") },
	{ DATA("# Ger\xE4t 1\n\n\t02 01 ; 55\n8A # 66") },
	{ DATA("\xEF\xBB\xBF"
	       "02\xC2\xA0"
	       "01 8A") },
	{ DATA("\xFF\xFE\060\0\062\0\060\0\061\0\070\0A\0\r\0\n\0") },
	{ DATA("\0\060\0\062\0\060\0\061\0\070\0A") },
	{ DATA("00000000: 0201  ..\n00000002: 8a    .\n") },
	{ DATA("00000000  02 01  8a  |...|\n00000003\n") },
	{ DATA("000000 02 01\n000002 8a\n000003\n") },
};

static const struct sample binaries[] = {
	{ DATA("\x02\x01\x81") },     { DATA("\x00\x10\x00\x14\xFF\xFF\x00\x00") },
	{ DATA("#\x02\r\n\x81") },    { DATA("A\x00\x02\x01\x81\x82\x83\x84") },
	{ DATA("\xFF\xFE\x81\x82") },
};

static const struct {
	const char *text, *message;
} mistakes[] = {
	{ "02 01\r\n\r\n8l 00", "in:3: '8l' is not hex (write bytes as 02 01 81)" },
	{ "02018", "in:1: '02018' has an odd number of hex digits" },
	{ "02;01;81", "in:1: separate bytes with spaces, not with ';'" },
	{ "02 /* 01\n81", "in:2: a comment is still open at the end" },
	{ "000000 02 01\n*\n000020 81",
	  "in:2: the offset should be 2 (make the dump with -v, and keep every line)" },
};

START_TEST(every_spelling_of_hex_gives_the_same_bytes)
{
	const struct sample *sample = &spellings[_i];
	struct capture capture;
	struct why why;

	ck_assert(!capture_parse(&capture, sample->data, sample->size, "in", CAPTURE_AUTO, &why));
	ck_assert_uint_eq(capture.count, 3);
	ck_assert_mem_eq(capture.bytes, "\x02\x01\x8A", 3);
	capture_free(&capture);
}

START_TEST(binary_data_stays_as_it_is)
{
	const struct sample *sample = &binaries[_i];
	struct capture capture;
	struct why why;

	ck_assert(!capture_parse(&capture, sample->data, sample->size, "in", CAPTURE_AUTO, &why));
	ck_assert_uint_eq(capture.count, sample->size);
	ck_assert_mem_eq(capture.bytes, sample->data, sample->size);
	capture_free(&capture);
}

START_TEST(a_mistake_is_named_with_its_line)
{
	const char *text = mistakes[_i].text;
	struct capture capture;
	struct why why;

	ck_assert_int_eq(capture_parse(&capture, text, strlen(text), "in", CAPTURE_AUTO, &why),
			 -EINVAL);
	ck_assert_str_eq(why.text, mistakes[_i].message);
}

START_TEST(the_format_can_be_forced)
{
	struct capture capture;
	struct why why;

	ck_assert_int_eq(capture_parse(&capture, DATA("\x02\x01"), "in", CAPTURE_HEX, &why),
			 -EINVAL);
	ck_assert_int_eq(capture_parse(&capture, DATA("02"), "in", CAPTURE_BINARY, &why), 0);
	ck_assert_uint_eq(capture.count, 2);
	capture_free(&capture);
}

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, every_spelling_of_hex_gives_the_same_bytes, 0,
			    ARRAY_SIZE(spellings));
	tcase_add_loop_test(tests, binary_data_stays_as_it_is, 0, ARRAY_SIZE(binaries));
	tcase_add_loop_test(tests, a_mistake_is_named_with_its_line, 0, ARRAY_SIZE(mistakes));
	tcase_add_test(tests, the_format_can_be_forced);
}
