#include "profile/profile.h"

#include <errno.h>
#include <string.h>

#include "profile/source.h"

static unsigned int line_at(const char *text, const char *place)
{
	unsigned int line = 1;

	for (; text < place; text++)
		line += *text == '\n';
	return line;
}

static int read_source(const struct source *source)
{
	const char *nul = memchr(source->text, '\0', source->size);
	struct profile *profile = source->profile;
	struct key culprit;
	int error;

	if (nul)
		return source_fail(source, line_at(source->text, nul), -EILSEQ,
				   "this is not text: it has a NUL byte");
	error = profile_read_ini(source);
	if (error)
		return error;
	error = settings_check(&profile->settings, &culprit, source->why);
	if (error)
		return source_fail(source, profile_line(profile, culprit), error, "%s",
				   source->why->text);
	return 0;
}

int profile_parse(struct profile *profile, const char *name, const char *text, size_t size,
		  struct why *why)
{
	const struct source source = { name, text, size, profile, why };
	int error;

	memset(profile, 0, sizeof(*profile));
	error = read_source(&source);
	if (error)
		memset(profile, 0, sizeof(*profile));
	return error;
}

unsigned int profile_line(const struct profile *profile, struct key key)
{
	return profile->lines[key.index][key.id];
}
