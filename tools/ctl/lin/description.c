#include "ctl/lin/description.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

/* The text as far as it has come from the daemon */
struct download {
	char *text;
	size_t size, received;
	uint64_t serial;
};

static uint64_t number_in(const struct reply *reply, const char *name, uint64_t max)
{
	const char *text = reply_find(reply, name);
	uint64_t number = 0;

	if (text)
		text_to_number(text, max, &number);
	return number;
}

/* Returns false if the reply brings nothing, and asking again would not either. */
static bool take_part(struct download *download, const struct reply *reply)
{
	uint64_t serial = number_in(reply, "serial", UINT64_MAX);
	size_t before = download->received;

	if (!download->text || serial != download->serial) {
		free(download->text);
		*download = (struct download){ .size = number_in(reply, "size", LDF_MAX_SIZE),
					       .serial = serial };
		download->text = cli_need(malloc(download->size + 1));
		/* Another file was loaded meanwhile, and this part is from its middle. */
		if (before)
			return true;
	}
	for (size_t i = 0; i < reply->count; i++) {
		int length;

		if (strcmp(reply->values[i].name, "text") != 0)
			continue;
		length = text_to_bytes(reply->values[i].text,
				       (uint8_t *)download->text + download->received,
				       download->size - download->received);
		if (length < 0)
			return false;
		download->received += length;
	}
	return download->received > before;
}

/* Fails with -ENODATA if the daemon remembers none, or as the client does. */
static int fetch(struct call *call, struct download *download, char **path)
{
	struct reply reply = { 0 };
	int error;

	do {
		reply_free(&reply);
		error = client_request(&call->client, &reply, "lin ldf %zu", download->received);
		/* A daemon that does not know the verb has none either. */
		if (error == -EREMOTEIO ||
		    (!error && (!reply_find(&reply, "path") || !take_part(download, &reply))))
			error = -ENODATA;
	} while (!error && (!download->received || download->received < download->size));
	if (!error)
		*path = cli_need(strdup(reply_find(&reply, "path")));
	reply_free(&reply);
	return error;
}

static int recall(struct description *description, struct call *call, bool required)
{
	struct download download = { 0 };
	int error = fetch(call, &download, &description->path), status = CLI_OK;
	struct ldf_message message;

	if (error == -ENODATA && required)
		status = cli_usage(
			&call->cli,
			"%s needs --ldf FILE, or an LDF that the daemon remembers from load FILE",
			call->verb->name);
	else if (error && error != -ENODATA)
		status = call_fail(call);
	else if (!error && ldf_parse(&description->ldf, download.text, download.size, &message))
		status = cli_fail(&call->cli, "file", "%s:%u: %s", description->path, message.line,
				  message.text);
	free(download.text);
	return status;
}

int description_open(struct description *description, struct call *call, bool required)
{
	const char *path = call_option(call, "ldf");

	*description = (struct description){ 0 };
	if (!path)
		return recall(description, call, required);
	description->path = cli_need(strdup(path));
	description->ldf = description_read(&call->cli, path);
	return description->ldf ? CLI_OK : CLI_FAILED;
}

void description_close(struct description *description)
{
	ldf_free(description->ldf);
	free(description->path);
	*description = (struct description){ 0 };
}

int description_find_played(const struct description *description, struct call *call,
			    struct role *played)
{
	struct reply status = { 0 };
	int error = client_request(&call->client, &status, "status");
	const char *nodes = reply_find(&status, "lin.nodes");
	struct why ignored; /* --ldf may name another file than the one that was loaded */

	*played = (struct role){ .ldf = description->ldf };
	if (nodes)
		role_add_nodes(played, nodes, &ignored);
	reply_free(&status);
	return error;
}

static void show_remark(void *context, unsigned int line, const char *text)
{
	const struct description_remarks *remarks = context;

	cli_warn(remarks->cli, "%s:%u: %s", remarks->path, line, text);
}

struct remarks *description_remarks_start(struct description_remarks *remarks,
					  const struct cli *cli, const char *path)
{
	*remarks = (struct description_remarks){ { show_remark, remarks, 0 }, cli, path };
	return &remarks->remarks;
}

void description_remarks_end(const struct description_remarks *remarks)
{
	if (remarks->remarks.count > REMARKS_MAX)
		cli_warn(remarks->cli, "%s: %zu more warnings are not shown", remarks->path,
			 remarks->remarks.count - REMARKS_MAX);
}
