/* Sets of settings: laying one over another, and finding contradictions. */
#include "support.h"

#define LENGTH "lin.frame.0x10.length="
#define DATA   "lin.frame.0x10.data="

static const struct {
	const char *before, *changes, *after;
} merges[] = {
	{ "can.active=on; lin.retries=1", "lin.retries=2", "can.active=on; lin.retries=2" },
	{ "bridge.device=/dev/long", "bridge.device=/a", "bridge.device=/a" },
	{ "lin.timeout.idle=9", "lin.timeout.length2=3",
	  "lin.timeout.idle=9; lin.timeout.length2=3" },
	{ LENGTH "2", DATA "01 02 03", LENGTH "3; " DATA "01 02 03" },
	{ "", DATA "01", DATA "01" },
	{ DATA "01 02 03", LENGTH "1", LENGTH "1; " DATA "01" },
	{ DATA "01", LENGTH "3", LENGTH "3; " DATA "01 FF FF" },
	{ "", LENGTH "3; " DATA "01", LENGTH "3; " DATA "01" },
	{ "can.id-offset-extended=off", "can.id-offset=0x800",
	  "can.id-offset=0x800; can.id-offset-extended=on" },
	{ "", "can.id-offset=0x7FF", "can.id-offset=0x7FF" },
	{ "", "lin.activation-id=0x800; lin.activation-extended=off",
	  "lin.activation-id=0x800; lin.activation-extended=off" },
	{ "lin.schedule=1:5; lin.master=on", "lin.schedule=", "lin.schedule=; lin.master=off" },
	{ "lin.schedule=1:5 2:5; lin.master=on", "lin.schedule=3:9",
	  "lin.schedule=0x03:9; lin.master=on" },
};

static const struct {
	const char *settings, *culprit, *message;
} checks[] = {
	{ "", NULL, NULL },
	{ "lin.master=on; can.id-offset=0x800; " DATA "01", NULL, NULL },
	{ "lin.master=off; lin.schedule=; " LENGTH "0; " DATA, NULL, NULL },
	{ LENGTH "3; " DATA "01 02", "lin.frame.0x10.data",
	  "lin.frame.0x10.data has 2 bytes, but lin.frame.0x10.length is 3" },
	{ "can.id-offset=0x800; can.id-offset-extended=off", "can.id-offset",
	  "can.id-offset must be 0 to 0x7FF while can.id-offset-extended is off" },
	{ "lin.activation-id=0x800; lin.activation-extended=off", "lin.activation-id",
	  "lin.activation-id must be 0 to 0x7FF while lin.activation-extended is off" },
	{ "lin.master=on; lin.schedule=", "lin.master",
	  "lin.master must be off while lin.schedule is empty" },
};

static const struct {
	const char *key, *a, *b;
} differences[] = {
	{ "lin.retries", "lin.retries=0", "" },
	{ "lin.retries", "lin.retries=0", "lin.retries=1" },
	{ "bridge.can", "bridge.can=a", "bridge.can=b" },
	{ "lin.schedule", "lin.schedule=1:5", "lin.schedule=1:6" },
	{ "lin.schedule", "lin.schedule=1:5", "lin.schedule=2:5" },
	{ "lin.schedule", "lin.schedule=1:5", "lin.schedule=1:5 1:5" },
	{ "lin.frame.0x10.data", DATA "01", DATA "02" },
	{ "lin.frame.0x10.data", DATA "01", DATA "01 FF" },
};

START_TEST(changes_bring_along_what_follows_from_them)
{
	struct settings settings = settings_of(merges[_i].before);
	struct settings changes = settings_of(merges[_i].changes);

	settings_merge(&settings, &changes);
	assert_text(settings_text(&settings), merges[_i].after);
}
END_TEST

static const struct {
	const char *before, *large, *small, *after;
} id_changes[] = {
	{ "", "can.id-offset=0x3000", "can.id-offset=0x300",
	  "can.id-offset=0x300; can.id-offset-extended=off" },
	{ "lin.activation-extended=off", "lin.activation-id=0x800", "lin.activation-id=0x123",
	  "lin.activation-id=0x123; lin.activation-extended=off" },
	{ "can.id-offset-extended=on", "can.id-offset=0x3000", "can.id-offset=0x300",
	  "can.id-offset=0x300; can.id-offset-extended=on" },
	{ "", "can.id-offset=0x3000; can.id-offset-extended=on", "can.id-offset=0x300",
	  "can.id-offset=0x300; can.id-offset-extended=on" },
};

START_TEST(a_small_id_takes_back_only_what_a_large_one_brought_along)
{
	struct settings settings = settings_of(id_changes[_i].before);
	struct settings large = settings_of(id_changes[_i].large);
	struct settings small = settings_of(id_changes[_i].small);

	settings_merge(&settings, &large);
	settings_merge(&settings, &small);
	assert_text(settings_text(&settings), id_changes[_i].after);
}
END_TEST

START_TEST(a_contradiction_is_named_with_one_of_its_keys)
{
	struct settings settings = settings_of(checks[_i].settings);
	char name[KEY_NAME_SIZE];
	struct key culprit;
	struct why why;
	int error = settings_check(&settings, &culprit, &why);

	ck_assert_int_eq(error, checks[_i].culprit ? -EINVAL : 0);
	if (!error)
		return;
	ck_assert_str_eq(key_name(culprit, name), checks[_i].culprit);
	ck_assert_str_eq(why.text, checks[_i].message);
}
END_TEST

START_TEST(settings_differ_until_the_key_is_copied)
{
	struct settings a = settings_of(differences[_i].a), b = settings_of(differences[_i].b);
	struct key key = key_of(differences[_i].key);

	ck_assert(!settings_agree(&a, &b, key) && !settings_agree(&b, &a, key));
	settings_copy(&a, &b, key);
	ck_assert(settings_agree(&a, &b, key));
}
END_TEST

START_TEST(the_frame_that_got_data_last_is_remembered)
{
	struct settings settings = settings_of("lin.frame.1.data=01");
	struct settings changes = settings_of("lin.frame.9.data=09; lin.frame.5.data=05");

	settings_merge(&settings, &changes);
	ck_assert_uint_eq(settings.value[REG_LIN_DATA], 5);
	ck_assert_uint_eq(settings_frames(&settings, KEY_FRAME_DATA), 0x222);
}
END_TEST

START_TEST(only_named_keys_of_the_module_give_registers)
{
	struct settings settings = settings_of("bridge.queue=5; lin.frame.0x21.length=1");

	ck_assert_uint_eq(settings_registers(&settings), BIT(REG_LIN_LENGTHS + 2));
	settings_remove(&settings, FRAME_KEY(LENGTH, 0x21));
	ck_assert_uint_eq(settings_registers(&settings), 0);
	ck_assert(!settings_is_empty(&settings));
	settings_remove(&settings, KEY(BRIDGE_QUEUE));
	ck_assert(settings_is_empty(&settings));
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, a_small_id_takes_back_only_what_a_large_one_brought_along, 0,
			    ARRAY_SIZE(id_changes));
	add_table_test(tests, changes_bring_along_what_follows_from_them, merges);
	add_table_test(tests, a_contradiction_is_named_with_one_of_its_keys, checks);
	add_table_test(tests, settings_differ_until_the_key_is_copied, differences);
	tcase_add_test(tests, the_frame_that_got_data_last_is_remembered);
	tcase_add_test(tests, only_named_keys_of_the_module_give_registers);
}
