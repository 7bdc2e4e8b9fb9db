/* Settings written as an INI profile. */
#include <stdlib.h>

#include "parse.h"

START_TEST(settings_are_written_in_sections_after_the_version)
{
	struct settings settings =
		settings_of("lin.frame.16.data=1A BB; lin.timeout.idle=9; can.bitrate=1M");
	char *text = profile_write(&settings, 0);

	ck_assert_str_eq(strstr(text, "[profile]"), "[profile]\nversion = 1\n\n"
						    "[can]\nbitrate = 1000000\n\n"
						    "[lin]\ntimeout.idle = 9\n\n"
						    "[lin.frame.0x10]\ndata = 1A BB\n");
	free(text);
}
END_TEST

START_TEST(unknown_data_is_marked_and_not_invented)
{
	struct settings settings = settings_of("lin.frame.1.length=2; lin.frame.2.data=01");
	char *text = profile_write(&settings, PROFILE_MARK_UNKNOWN);

	ck_assert_ptr_nonnull(strstr(text, "[lin.frame.0x01]\nlength = 2\n# data is unknown\n\n"
					   "[lin.frame.0x02]\ndata = 01\n\n"));
	assert_text(parsed(text), "lin.frame.0x01.length=2; lin.frame.0x02.data=01");
	free(text);
}
END_TEST

START_TEST(any_valid_settings_read_back_the_same)
{
	uint64_t seed = 1;

	for (int written = 0; written < 100;) {
		struct settings settings = { 0 };
		struct profile profile;
		struct key culprit;
		struct why why;
		char *text;

		for_each_key(key)
			if (!unit_random(&seed, key_is_frame(key) ? 8 : 2))
				put_random(&seed, &settings, key);
		put_random(&seed, &settings, FRAME_KEY(DATA, unit_random(&seed, LIN_IDS)));
		if (settings_check(&settings, &culprit, &why))
			continue;
		text = profile_write(&settings, written++ % 2 ? PROFILE_MARK_UNKNOWN : 0);
		ck_assert_msg(!profile_parse(&profile, "f", text, strlen(text), &why), "%s",
			      why.text);
		assert_same_settings(&profile.settings, &settings);
		ck_assert_uint_eq(profile.settings.value[REG_LIN_DATA],
				  settings.value[REG_LIN_DATA]);
		free(text);
	}
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, settings_are_written_in_sections_after_the_version);
	tcase_add_test(tests, unknown_data_is_marked_and_not_invented);
	tcase_add_test(tests, any_valid_settings_read_back_the_same);
}
