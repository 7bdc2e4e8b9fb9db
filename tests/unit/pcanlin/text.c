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
	{ "19,2k", -EINVAL, 19200 },
	{ "0,125M", -EINVAL, 125000 },
	{ "1,000k", -EINVAL, -EINVAL },
	{ "19,200", -EINVAL, -EINVAL },
	{ "19,2", -EINVAL, -EINVAL },
	{ "1Fh", 31, 31 },
	{ "8000H", 32768, 32768 },
	{ "0FFh", 255, 255 },
	{ "h", -EINVAL, -EINVAL },
	{ "0x1Fh", -EINVAL, -EINVAL },
	{ "1F", -EINVAL, -EINVAL },
	{ "", -EINVAL, -EINVAL },
	{ "k", -EINVAL, -EINVAL },
	{ "0x", -EINVAL, -EINVAL },
	{ "-1", -EINVAL, -EINVAL },
	{ "1e3", -EINVAL, -EINVAL },
	{ "1 2", -EINVAL, -EINVAL },
};

static const struct {
	const char *text;
	enum time_unit bare, kept;
	int value; /* or an error */
} times[] = {
	{ "2", TIME_S, TIME_MS, 2000 },
	{ "2", TIME_MS, TIME_MS, 2 },
	{ "2s", TIME_MS, TIME_MS, 2000 },
	{ "200 MS", TIME_S, TIME_US, 200000 },
	{ "50us", TIME_S, TIME_NS, 50000 },
	{ "50\xC2\xB5s", TIME_S, TIME_US, 50 },
	{ ".5", TIME_S, TIME_MS, 500 },
	{ "0,5s", TIME_MS, TIME_MS, 500 },
	{ "0x10", TIME_MS, TIME_MS, 16 },
	{ "1e-05", TIME_S, TIME_US, 10 },
	{ "0.3000000000000000444089209850062616", TIME_S, TIME_US, 300000 },
	{ "0.0000015", TIME_S, TIME_US, 2 },
	{ "2.5ms", TIME_MS, TIME_MS, -EINVAL },
	{ "1,000ms", TIME_MS, TIME_MS, -EINVAL },
	{ "1,5", TIME_S, TIME_MS, -EINVAL },
	{ "2h", TIME_S, TIME_S, -EINVAL },
	{ "-1", TIME_S, TIME_S, -EINVAL },
	{ ".", TIME_S, TIME_S, -EINVAL },
	{ "s", TIME_S, TIME_S, -EINVAL },
	{ "1000.001s", TIME_S, TIME_MS, -ERANGE },
	{ "1e99", TIME_S, TIME_NS, -ERANGE },
};

static const struct {
	const char *text, *hint;
} hints[] = {
	{ "1F", " (for hex, write 0x1F)" },
	{ "ff", " (for hex, write 0xff)" },
	{ "$8000", " (for hex, write 0x8000)" },
	{ "19,200", " (write it without a thousands separator)" },
	{ "19 200", " (write it without a thousands separator)" },
	{ "1,5", " (a comma is no decimal point here)" },
	{ "70000", "" },
	{ "bad", "" },
	{ "", "" },
};

static const char *const spellings[] = {
	"02 01 8A", "0x02,0x1, 0X8a", "02:01:8a", "02.01.8A",	"02-01-8A",
	"02018A",   " 2\t1\n8A ",     "0x02018A", "02h 1h 8AH",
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

START_TEST(a_time_takes_a_unit_and_a_bare_number_keeps_its_own)
{
	uint64_t value = 0;
	int error = text_to_time(times[_i].text, times[_i].bare, times[_i].kept, MAX_VALUE, &value);

	ck_assert_int_eq(error ? error : (int)value, times[_i].value);
}
END_TEST

START_TEST(sizes_and_shares_have_their_units)
{
	uint64_t value;

	ck_assert(!text_to_size("4KiB", 4096, &value) && value == 4096);
	ck_assert(!text_to_size("800h", 4096, &value) && value == 2048);
	ck_assert_int_eq(text_to_size("5k", 4096, &value), -ERANGE);
	ck_assert_int_eq(text_to_size("4kB", 4096, &value), -EINVAL);
	ck_assert(!text_to_millionths("0.05", MAX_VALUE, &value) && value == 50000);
	ck_assert(!text_to_millionths("2,5%", MAX_VALUE, &value) && value == 25000);
	ck_assert_int_eq(text_to_millionths("1.1", MAX_VALUE, &value), -ERANGE);
}
END_TEST

START_TEST(a_padded_number_is_doubtful_only_if_its_readings_differ)
{
	static const char *const clear[] = { "", "0", "000", "007", "10", "0x010", "010h", "01F" };
	struct why why;

	for (size_t i = 0; i < ARRAY_SIZE(clear); i++)
		ck_assert_int_eq(text_check_padding(clear[i], strlen(clear[i]), &why), 0);
	ck_assert_int_eq(text_check_padding("010:50", 3, &why), -EINVAL);
	ck_assert_str_eq(
		why.text,
		"010 looks like hex but counts as decimal: write 0x010 for hex, or 10 for decimal");
}
END_TEST

START_TEST(a_refused_number_gets_its_likely_cause)
{
	struct why why = { "" };

	text_hint_number(hints[_i].text, &why);
	ck_assert_str_eq(why.text, hints[_i].hint);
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
	add_table_test(tests, a_time_takes_a_unit_and_a_bare_number_keeps_its_own, times);
	tcase_add_test(tests, sizes_and_shares_have_their_units);
	tcase_add_test(tests, a_padded_number_is_doubtful_only_if_its_readings_differ);
	add_table_test(tests, a_refused_number_gets_its_likely_cause, hints);
	tcase_add_test(tests, booleans_have_four_spellings_in_any_case);
	add_table_test(tests, hex_is_read_as_people_paste_it, spellings);
	tcase_add_test(tests, hex_with_half_a_byte_or_a_stray_letter_is_refused);
	add_table_test(tests, control_characters_and_broken_utf8_are_escaped, escapes);
	tcase_add_test(tests, output_is_cut_to_fit_but_never_inside_a_character);
	tcase_add_test(tests, words_are_cut_off_one_by_one);
	tcase_add_test(tests, distance_counts_edits_and_ignores_case);
	tcase_add_test(tests, a_message_can_quote_the_one_before_it);
}
