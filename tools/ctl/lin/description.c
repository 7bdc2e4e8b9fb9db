#include "ctl/lin/description.h"

#include <stdio.h>

static const char *locate(char out[sizeof(":4294967295")], unsigned int line)
{
	snprintf(out, sizeof(":4294967295"), "%s%.0u", line ? ":" : "", line);
	return out;
}

struct ldf *description_parse(const struct cli *cli, const char *path, const struct textfile *file)
{
	char line[sizeof(":4294967295")];
	struct ldf_message error;
	struct ldf *ldf;

	if (ldf_parse(&ldf, file->data, file->size, &error)) {
		cli_fail(cli, "file", "%s%s: %s", path, locate(line, error.line), error.text);
		return NULL;
	}
	for (size_t i = 0; i < ldf->warning_count; i++)
		cli_warn(cli, "%s%s: %s", path, locate(line, ldf->warnings[i].line),
			 ldf->warnings[i].text);
	if (ldf->warnings_omitted)
		cli_warn(cli, "%s: %zu more warnings are not shown", path, ldf->warnings_omitted);
	return ldf;
}

struct ldf *description_read(const struct cli *cli, const char *path)
{
	struct ldf *ldf = NULL;
	struct textfile file;
	struct why why;

	if (textfile_read(&file, path, LDF_MAX_SIZE, &why))
		cli_fail(cli, "file", "%s", why.text);
	else if (!ldf_recognise(file.data, file.size))
		cli_fail(cli, "file", "%s:1: this is not a LIN description file", path);
	else
		ldf = description_parse(cli, path, &file);
	textfile_free(&file);
	return ldf;
}
