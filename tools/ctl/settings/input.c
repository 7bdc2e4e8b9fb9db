#include "ctl/settings/input.h"

#include <errno.h>

#include "ldf/ldf.h"

static int fail_too_large(const struct cli *cli, const char *path)
{
	return cli_fail(
		cli, "file",
		"%s: the file is larger than the limit of %d MiB for a profile, or %zu MiB for an LDF",
		path, PROFILE_SIZE_MAX >> 20, LDF_MAX_SIZE >> 20);
}

static int read_profile(const struct call *call, const char *path, const struct textfile *file,
			struct profile *profile)
{
	struct why why;

	if (setup_refuse_options(call, path))
		return CLI_USAGE;
	if (profile_parse(profile, path, file->data, file->size, &why))
		return cli_fail(&call->cli, "file", "%s", why.text);
	for (size_t i = 0; i < profile->note_count; i++)
		cli_warn(&call->cli, "%s", profile->notes[i].text);
	return CLI_OK;
}

int input_read(const struct call *call, const char *path, struct profile *profile,
	       struct setup **setup)
{
	struct textfile file;
	struct why why;
	int status, error = textfile_read_bytes(&file, path, LDF_MAX_SIZE, &why);
	size_t saved_size = file.size;

	*setup = NULL;
	if (!error)
		error = textfile_decode(&file, path, &why);
	if (!error && ldf_recognise(file.data, file.size)) {
		*profile = (struct profile){ .format = PROFILE_LDF };
		status = setup_read(setup, call, path, &file, &profile->settings);
	} else if (error == -EFBIG || (!error && saved_size > PROFILE_SIZE_MAX)) {
		status = fail_too_large(&call->cli, path);
	} else if (error) {
		status = cli_fail(&call->cli, "file", "%s", why.text);
	} else {
		status = read_profile(call, path, &file, profile);
	}
	textfile_free(&file);
	return status;
}
