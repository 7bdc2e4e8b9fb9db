/* The tables of commands, registers, counters and error texts. */
#include "pcanlin/command.h"

#include "pcanlin/counter.h"
#include "support.h"

#define UNDOCUMENTED "an undocumented code"

static const struct {
	const char *request, *reply;
	bool accepted;
} pairs[] = {
	{ "4B", "1C 00", true },
	{ "4B", "09", true },
	{ "4B", "00", false },
	{ "4B", "1C 00 00 00", false },
	{ "5E 01", "00", true },
	{ "5E 01", "01 00", false },
	{ "AB 04 07 02", "07 02", false },
	{ "99", "00 10", true },
	{ "C1", "31 2E 32", true },
	{ "FF", "01 02 03", true },
	{ "9B 04 07", "07 02", true },
	{ "9B 04 07", "08 02", false },
	{ "9B 04 07", "22 22 22 22 22 22 22 22", false },
	{ "9B 01 00", "22 22 22 22 22 22 22 22", true },
	{ "9B 01 00", "00 00", false },
	{ "8F 00 00", "00 00", false },
	{ "8F 01 00", "00 00", true },
};

static const struct {
	const char *(*text)(unsigned int code);
	const char *codes;
} families[] = {
	{ pcanlin_result_text, "00 01 02 03 04 05 06 07 08 09 0A 0B 0C" },
	{ pcanlin_can_flag_text, "01 02 04 08 10 20" },
	{ pcanlin_lin_error_text, "01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F 12" },
};

START_TEST(a_reply_is_accepted_only_in_the_shape_of_an_answer)
{
	struct pcanlin_frame request = request_of(pairs[_i].request);
	struct pcanlin_frame reply = reply_of(pairs[_i].reply);

	ck_assert_int_eq(command_accepts(&request, &reply), pairs[_i].accepted);
}
END_TEST

START_TEST(each_command_has_a_name_of_its_own)
{
	for (int a = 0; a < 256; a++)
		for (int b = 0; command_find(a) && b < a; b++)
			if (command_find(b))
				ck_assert_str_ne(command_find(a)->name, command_find(b)->name);
}
END_TEST

START_TEST(each_documented_code_has_a_text_of_its_own_and_the_rest_share_one)
{
	const char *(*text)(unsigned int code) = families[_i].text;
	struct bytes codes = hex(families[_i].codes);

	for (unsigned int code = 0; code < 256; code++)
		ck_assert_msg(!memchr(codes.data, code, codes.size) ==
				      !strcmp(text(code), UNDOCUMENTED),
			      "code %02X", code);
	for (size_t a = 0; a < codes.size; a++)
		for (size_t b = 0; b < a; b++)
			ck_assert_str_ne(text(codes.data[a]), text(codes.data[b]));
	ck_assert_str_eq(text(UINT32_MAX), UNDOCUMENTED);
}
END_TEST

START_TEST(each_register_is_found_again_from_its_read_and_its_write)
{
	for (int reg = 0; reg < REG_MODULE_COUNT; reg++) {
		struct pcanlin_frame read = reg_read_request(reg), write;
		const struct command *command = command_find(reg_info(reg)->write);

		ck_assert_int_eq(reg_of_request(&read), reg);
		for (uint64_t old = 0; reg_info(reg)->size && old < 0x100; old += 0xFF) {
			write = reg_write_request(reg, old, 1);
			ck_assert_int_eq(reg_of_request(&write), reg);
			ck_assert(write.count >= command->params_min &&
				  write.count <= command->params_max);
		}
	}
}
END_TEST

START_TEST(counters_are_read_from_their_place_in_an_answer)
{
	struct pcanlin_frame all = request_of("58"), one = request_of("57"),
			     other = request_of("00");
	struct pcanlin_frame four = reply_of("01 00 02 00 03 00 04 01"), single = reply_of("07 00");
	const struct counter *tx_errors = &counters[4], *bus_off = &counters[6];

	ck_assert_str_eq(tx_errors->name, "module.can.tx-errors");
	ck_assert_str_eq(bus_off->name, "module.can.bus-off");
	ck_assert_int_eq(counter_value(tx_errors, &all, &four), 2);
	ck_assert_int_eq(counter_value(bus_off, &all, &four), 0x104);
	ck_assert_int_eq(counter_value(tx_errors, &one, &single), 7);
	ck_assert_int_eq(counter_value(bus_off, &one, &single), -ENOENT);
	ck_assert_int_eq(counter_value(bus_off, &all, &single), -ENOENT);
	ck_assert_int_eq(counter_value(bus_off, &other, &single), -ENOENT);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	add_table_test(tests, a_reply_is_accepted_only_in_the_shape_of_an_answer, pairs);
	tcase_add_test(tests, each_command_has_a_name_of_its_own);
	add_table_test(tests, each_documented_code_has_a_text_of_its_own_and_the_rest_share_one,
		       families);
	tcase_add_test(tests, each_register_is_found_again_from_its_read_and_its_write);
	tcase_add_test(tests, counters_are_read_from_their_place_in_an_answer);
}
