/* Numbers, booleans and hex as people type them, and text that is safe to show. */
#include "support.h"

#define MAX_VALUE 1000000

static const struct {
	const char *text;
	int number, rate; /* or an error */
} numbers[] = {
	{ "0", 0, 0 },
	{ "010", 10, 10 },
	{ "0x1f", 31, 31 },
	{ "0X1F", 31, 31 },
	{ "1000000", 1000000, 1000000 },
	{ "1000001", -ERANGE, -ERANGE },
	{ "18446744073709551617", -ERANGE, -ERANGE },
	{ "0x10000000000000001", -ERANGE, -ERANGE },
	{ "250k", -EINVAL, 250000 },
	{ "19.2K", -EINVAL, 19200 },
	{ "19.2000k", -EINVAL, 19200 },
	{ "0.125M", -EINVAL, 125000 },
	{ "1M", -EINVAL, 1000000 },
	{ "500 kbit/s", -EINVAL, 500000 },
	{ "9600 Baud", -EINVAL, 9600 },
	{ "1.1M", -EINVAL, -ERANGE },
	{ "18446744073709552k", -EINVAL, -ERANGE },
	{ "19.2001k", -EINVAL, -EINVAL },
	{ "125.000", -EINVAL, -EINVAL },
	{ "19,2k", -EINVAL, -EINVAL },
	{ "", -EINVAL, -EINVAL },
	{ "k", -EINVAL, -EINVAL },
	{ "0x", -EINVAL, -EINVAL },
	{ "-1", -EINVAL, -EINVAL },
	{ "1e3", -EINVAL, -EINVAL },
	{ "1 2", -EINVAL, -EINVAL },
};

static const char *const spellings[] = {
	"02 01 8A", "0x02,0x1, 0X8a", "02:01:8a",   "02.01.8A",
	"02-01-8A", "02018A",	      " 2\t1\n8A ", "0x02018A",
};

static const struct {
	const char *text, *shown;
} escapes[] = {
	{ "T\xC3\xBCr \xE2\x82\xAC \xF0\x9F\x9A\x97", "T\xC3\xBCr \xE2\x82\xAC \xF0\x9F\x9A\x97" },
	{ "\t\r\n\x1B\x7F", "\\x09\\x0D\\x0A\\x1B\\x7F" },
	{ "\xC2\x9B", "\\xC2\\x9B" },			/* CSI */
	{ "\xE2\x80\xA8", "\\xE2\\x80\\xA8" },		/* the line separator */
	{ "T\xFCr", "T\\xFCr" },			/* Latin-1 */
	{ "\xC0\x8A", "\\xC0\\x8A" },			/* an overlong newline */
	{ "\xED\xA0\x80", "\\xED\\xA0\\x80" },		/* a surrogate */
	{ "\xF4\x90\x80\x80", "\\xF4\\x90\\x80\\x80" }, /* past the last character */
	{ "\xE2\x82", "\\xE2\\x82" },			/* cut off */
};

START_TEST(numbers_and_rates_are_read_exactly_or_refused)
{
	uint64_t value = 0;
	int error = text_to_number(numbers[_i].text, MAX_VALUE, &value);

	ck_assert_int_eq(error ? error : (int)value, numbers[_i].number);
	error = text_to_rate(numbers[_i].text, MAX_VALUE, &value);
	ck_assert_int_eq(error ? error : (int)value, numbers[_i].rate);
}
END_TEST

START_TEST(booleans_have_four_spellings_in_any_case)
{
	static const char *const words[] = { "OFF", "On", "no", "YES", "False", "true", "0", "1" };
	bool value;

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		ck_assert(!text_to_bool(words[i], &value) && value == i % 2);
	ck_assert_int_eq(text_to_bool("2", &value), -EINVAL);
	ck_assert_int_eq(text_to_bool("", &value), -EINVAL);
}
END_TEST

START_TEST(hex_is_read_as_people_paste_it)
{
	uint8_t bytes[3];

	ck_assert_int_eq(text_to_bytes(spellings[_i], bytes, 3), 3);
	ck_assert_mem_eq(bytes, "\x02\x01\x8A", 3);
	ck_assert_int_eq(text_to_bytes(spellings[_i], bytes, 2), -E2BIG);
}
END_TEST

START_TEST(hex_with_half_a_byte_or_a_stray_letter_is_refused)
{
	uint8_t bytes[8];

	ck_assert_int_eq(text_to_bytes("020", bytes, 8), -EINVAL);
	ck_assert_int_eq(text_to_bytes("02 0G", bytes, 8), -EINVAL);
	ck_assert_int_eq(text_to_bytes("02 0x", bytes, 8), -EINVAL);
	ck_assert_int_eq(text_to_bytes(" ", bytes, 8), 0);
}
END_TEST

START_TEST(control_characters_and_broken_utf8_are_escaped)
{
	char out[64];

	text_escape(out, sizeof(out), escapes[_i].text, strlen(escapes[_i].text));
	ck_assert_str_eq(out, escapes[_i].shown);
}
END_TEST

START_TEST(output_is_cut_to_fit_but_never_inside_a_character)
{
	char out[6];

	ck_assert_str_eq(text_escape(out, sizeof(out), "abcd\xC3\xBC", 6), "abcd");
	ck_assert_str_eq(text_escape(out, sizeof(out), "ab\n", 3), "ab");
	text_append(out, sizeof(out), "%d", 123456);
	ck_assert_str_eq(out, "ab123");
	ck_assert_str_eq(text_from_bytes(out, sizeof(out), (const uint8_t *)"\1\xAB\3", 3, " "),
			 "01 AB");
}
END_TEST

START_TEST(words_are_cut_off_one_by_one)
{
	char line[] = " \tset  a b \r\n", *rest = text_trim(line);

	ck_assert_str_eq(rest, "set  a b");
	ck_assert_str_eq(text_next_word(&rest), "set");
	ck_assert_str_eq(rest, "a b");
	ck_assert_str_eq(text_next_word(&rest), "a");
	ck_assert_str_eq(text_next_word(&rest), "b");
	ck_assert_str_eq(text_next_word(&rest), "");
}
END_TEST

START_TEST(distance_counts_edits_and_ignores_case)
{
	ck_assert_uint_eq(text_distance("Bitrate", "bitRATE"), 0);
	ck_assert_uint_eq(text_distance("bitrate", "btrate"), 1);
	ck_assert_uint_eq(text_distance("kitten", "sitting"), 3);
	ck_assert_uint_eq(text_distance("", "lin"), 3);
}
END_TEST

START_TEST(a_message_can_quote_the_one_before_it)
{
	struct why why = { "inner" };

	ck_assert_int_eq(why_set(&why, -EIO, "outer: %s", why.text), -EIO);
	ck_assert_str_eq(why.text, "outer: inner");
}
END_TEST

void unit_add_tests(TCase *tests)
{
	add_table_test(tests, numbers_and_rates_are_read_exactly_or_refused, numbers);
	tcase_add_test(tests, booleans_have_four_spellings_in_any_case);
	add_table_test(tests, hex_is_read_as_people_paste_it, spellings);
	tcase_add_test(tests, hex_with_half_a_byte_or_a_stray_letter_is_refused);
	add_table_test(tests, control_characters_and_broken_utf8_are_escaped, escapes);
	tcase_add_test(tests, output_is_cut_to_fit_but_never_inside_a_character);
	tcase_add_test(tests, words_are_cut_off_one_by_one);
	tcase_add_test(tests, distance_counts_edits_and_ignores_case);
	tcase_add_test(tests, a_message_can_quote_the_one_before_it);
}
