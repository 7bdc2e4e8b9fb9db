#include "profile/profile.h"

unsigned int profile_line(const struct profile *profile, struct key key)
{
	return profile->lines[key.index][key.id];
}
