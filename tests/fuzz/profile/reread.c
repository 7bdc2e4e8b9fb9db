#include "reread.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "profile/profile.h"

void check_profile(const uint8_t *data, size_t size)
{
	struct profile first, second;
	struct why why;
	char *text;
	int error = profile_parse(&first, "f", (const char *)data, size, &why);

	if (error) {
		assert(!strncmp(why.text, "f:", 2) && why.text[2] >= '1' && why.text[2] <= '9');
		assert(!strpbrk(why.text, "\n\r\x1B"));
		return;
	}
	text = profile_write(&first.settings, size % 2 ? PROFILE_MARK_UNKNOWN : 0);
	error = profile_parse(&second, "f", text, strlen(text), &why);
	assert(!error);
	for_each_key(key)
		assert(settings_agree(&first.settings, &second.settings, key));
	free(text);
}
