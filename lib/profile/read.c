/* Tells the format of a profile, reads it and checks the result. */
#include <errno.h>
#include <string.h>

#include "profile/source.h"

/* textfile_read() leaves UTF-8 of at most twice the file's size. */
#define TEXT_SIZE_MAX (2 * PROFILE_SIZE_MAX)

static int read_source(const struct source *source)
{
	size_t length = strnlen(source->text, source->size);
	size_t start = source_blank_size(source);
	struct profile *profile = source->profile;
	struct key culprit;
	int error;

	if (source->size > TEXT_SIZE_MAX)
		return source_fail(source, 1, -EFBIG, "a profile may have 1 MiB at most");
	if (length < source->size)
		return source_fail(source, source_line_at(source, length), -EILSEQ,
				   "this is not text: it has a NUL byte");
	if (start < length && source->text[start] == '{')
		return source_fail(source, source_line_at(source, start), -EINVAL,
				   "this is JSON, and a profile is INI (save it without --json)");
	profile->format =
		start < length && source->text[start] == '<' ? PROFILE_PCLIN : PROFILE_INI;
	error = (profile->format == PROFILE_PCLIN ? profile_read_pclin : profile_read_ini)(source);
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
