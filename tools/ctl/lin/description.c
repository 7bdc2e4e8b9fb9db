#include "ctl/lin/description.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define NAMES_LISTED_MAX 12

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

/* Returns NULL after the last. */
static const char *name_at(const struct ldf *ldf, enum description_list list, size_t i)
{
	if (list == DESCRIPTION_NODES)
		return i < ldf->node_count ? ldf->nodes[i]->name : NULL;
	if (list == DESCRIPTION_SIGNALS)
		return i < ldf->signal_count ? ldf->signals[i]->name : NULL;
	return i < ldf->schedule_count ? ldf->schedules[i]->name : NULL;
}

static void offer_names(struct why *offer, const struct ldf *ldf, enum description_list list,
			const char *typed)
{
	const char *name, *nearest = NULL;
	unsigned int least = UINT_MAX;
	size_t count;

	why_set(offer, 0, "it has%s", name_at(ldf, list, 0) ? "" : " none");
	for (count = 0; (name = name_at(ldf, list, count)); count++) {
		unsigned int distance = text_distance(typed, name);

		text_append(offer->text, sizeof(offer->text), "%s %s", count ? "," : "", name);
		if (distance < least) {
			least = distance;
			nearest = name;
		}
	}
	if (count > NAMES_LISTED_MAX)
		why_set(offer, 0, "did you mean %s?", nearest);
}

ssize_t description_find(const struct cli *cli, const char *path, const struct ldf *ldf,
			 enum description_list list, const char *name)
{
	static const char *const nouns[] = {
		[DESCRIPTION_NODES] = "node",
		[DESCRIPTION_SIGNALS] = "signal",
		[DESCRIPTION_SCHEDULES] = "schedule table",
	};
	size_t similar = 0, found = 0;
	const char *candidate;
	struct why offer;

	for (size_t i = 0; (candidate = name_at(ldf, list, i)); i++) {
		if (!strcmp(candidate, name))
			return i;
		if (!strcasecmp(candidate, name)) {
			similar++;
			found = i;
		}
	}
	if (similar == 1)
		return found;
	offer_names(&offer, ldf, list, name);
	cli_fail(cli, "name", "%s has no %s '%.64s' (%s)", path, nouns[list], name, offer.text);
	return -ENOENT;
}
