#include "pcanlin/doubt.h"

#include <string.h>
#include <strings.h>

#include "pcanlin/value.h"

#define FRAME_PREFIX "lin.frame."

bool doubt_key(const char *name, struct why *why)
{
	const char *id = name + strnlen(name, strlen(FRAME_PREFIX));

	if (strncasecmp(name, FRAME_PREFIX, strlen(FRAME_PREFIX)) != 0 ||
	    !text_check_padding(id, strcspn(id, "."), why))
		return false;
	return why_set(why, true, "the LIN ID %s", why->text);
}

/* Only IDs and masks are ever written in hex. A time such as that in 0x10:050 is just aligned. */
bool doubt_value(struct key key, const char *text, struct why *why)
{
	enum value_type type = key_setting(key)->type;
	char name[KEY_NAME_SIZE];
	unsigned int count = 0;
	struct why later;

	if (type != VALUE_HEX && type != VALUE_FORWARD && type != VALUE_SCHEDULE)
		return false;
	while (*(text += strspn(text, VALUE_SEPARATORS))) {
		if (text_check_padding(text, strcspn(text, VALUE_SEPARATORS ":"),
				       count ? &later : why))
			count++;
		text += strcspn(text, VALUE_SEPARATORS);
	}
	if (!count)
		return false;
	why_set(why, 0, "%s: %s", key_name(key, name), why->text);
	if (count > 1)
		text_append(why->text, sizeof(why->text), " (and %u more like it)", count - 1);
	return true;
}
