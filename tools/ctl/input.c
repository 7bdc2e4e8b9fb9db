#include "ctl/input.h"

#include "textfile/textfile.h"

int input_read(const struct call *call, const char *path, struct profile *profile)
{
	struct textfile file;
	struct why why;
	int error = textfile_read(&file, path, PROFILE_SIZE_MAX, &why);

	if (!error) {
		error = profile_parse(profile, path, file.data, file.size, &why);
		textfile_free(&file);
	}
	if (error)
		return cli_fail(&call->cli, "file", "%s", why.text);
	for (size_t i = 0; i < profile->note_count; i++)
		cli_warn(&call->cli, "%s", profile->notes[i].text);
	return CLI_OK;
}
