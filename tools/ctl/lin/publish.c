#include "ctl/lin/publish.h"

#include <stdlib.h>
#include <string.h>

#include "ctl/client/remote.h"
#include "ctl/lin/description.h"
#include "ctl/lin/master.h"
#include "ctl/lin/reading.h"
#include "ldf/value.h"
#include "lin/lookup.h"

struct assignment {
	const struct ldf_signal *signal;
	uint64_t raw;
};

struct edit {
	struct call *call;
	const char *path;
	const struct ldf *ldf;
	struct assignment *assignments; /* one for each argument */
	struct settings now, changes;
};

static int parse_assignment(struct edit *edit, int index)
{
	const struct cli *cli = &edit->call->cli;
	struct assignment *assignment = &edit->assignments[index];
	char *name = edit->call->words[index], *value = strchr(name, '=');
	struct ldf_message error;
	struct why why;

	if (!value)
		return cli_usage(cli, "give NAME=VALUE, with quotes around any spaces, not '%.64s'",
				 name);
	*value++ = '\0';
	assignment->signal = lookup_signal(edit->ldf, text_trim(name), &why);
	if (!assignment->signal)
		return cli_fail(cli, "name", "%s %s", edit->path, why.text);
	for (int i = 0; i < index; i++)
		if (edit->assignments[i].signal == assignment->signal)
			return cli_usage(cli, "%s is given twice", assignment->signal->name);
	if (ldf_value_parse(assignment->signal, value, &assignment->raw, &error))
		return cli_fail(cli, "range", "%s", error.text);
	return CLI_OK;
}

static bool assigns_all(const struct edit *edit, const struct ldf_frame *frame)
{
	size_t assigned = 0;

	for (int i = 0; i < edit->call->count; i++)
		assigned += ldf_frame_field(frame, edit->assignments[i].signal) != NULL;
	return assigned == frame->field_count;
}

/* Brings the frame's present data into the changes. */
static int fetch_data(struct edit *edit, const struct ldf_frame *frame)
{
	unsigned int length = settings_get(&edit->now, FRAME_KEY(LENGTH, frame->id));
	struct key key = FRAME_KEY(DATA, frame->id);
	uint8_t data[LDF_MAX_LENGTH];

	if (settings_has(&edit->changes, key))
		return CLI_OK;
	if (length != frame->length)
		return cli_fail(
			&edit->call->cli, "length",
			"%s has %u bytes, but ID 0x%02X has %u in the module (load %s --node %s)",
			frame->name, frame->length, frame->id, length, edit->path,
			frame->publisher->name);
	if (settings_has(&edit->now, key))
		memcpy(data, edit->now.data[frame->id].bytes, sizeof(data));
	else if (assigns_all(edit, frame))
		ldf_frame_initial_data(frame, data);
	else
		return cli_fail(
			&edit->call->cli, "unknown",
			"the module cannot tell the data of %s, so its other signals would be lost (give them all, or load %s again)",
			frame->name, edit->path);
	settings_put_data(&edit->changes, frame->id, data, length);
	return CLI_OK;
}

static int fail_unpublished(const struct edit *edit, const struct ldf_signal *signal,
			    const struct ldf_frame *frame)
{
	if (!frame)
		return cli_fail(&edit->call->cli, "unpublished",
				"%s is in no frame that a node can publish", signal->name);
	return cli_fail(&edit->call->cli, "unpublished",
			"%s is in %s, which the module does not publish (load %s --node %s)",
			signal->name, frame->name, edit->path, frame->publisher->name);
}

/* A signal has one value, in however many frames it travels. */
static int assign(struct edit *edit, const struct assignment *assignment)
{
	const struct ldf_frame *home = NULL;
	bool written = false;

	for (size_t i = 0; i < edit->ldf->frame_count; i++) {
		const struct ldf_frame *frame = edit->ldf->frames[i];
		const struct ldf_field *field = ldf_frame_field(frame, assignment->signal);

		if (!field || frame->kind != LDF_FRAME_UNCONDITIONAL || !frame->publisher)
			continue;
		home = frame;
		if (!settings_get(&edit->now, FRAME_KEY(PUBLISH, frame->id)))
			continue;
		if (fetch_data(edit, frame))
			return CLI_FAILED;
		ldf_field_write(field, edit->changes.data[frame->id].bytes, assignment->raw);
		written = true;
	}
	return written ? CLI_OK : fail_unpublished(edit, assignment->signal, home);
}

/* As the master, the module sends a frame only from its schedule. */
static void warn_if_unsent(const struct edit *edit)
{
	const struct settings *now = &edit->now;
	uint64_t unsent = settings_frames(&edit->changes, KEY_FRAME_DATA);

	if (!settings_get(now, KEY(LIN_TERMINATION)))
		return;
	if (settings_get(now, KEY(LIN_MASTER)))
		for (uint32_t i = 0; i < settings_get(now, KEY(LIN_SCHEDULE)); i++)
			unsent &= ~BIT(now->schedule[i].id);
	for (uint8_t id = 0; id < LIN_IDS; id++)
		if (unsent & BIT(id))
			cli_warn(
				&edit->call->cli,
				"%s is stored, but no running schedule sends it (load %s --schedule TABLE)",
				ldf_frame_by_id(edit->ldf, id)->name, edit->path);
}

/* What was set may differ from what was typed, by rounding. */
static void print_values(const struct edit *edit)
{
	struct report report;

	report_init(&report, &edit->call->cli);
	for (int i = 0; i < edit->call->count; i++) {
		const struct assignment *assignment = &edit->assignments[i];
		json_t *value = reading_value_json(assignment->signal, assignment->raw);

		report_value(&report, assignment->signal->name,
			     json_string_value(json_object_get(value, "text")), value);
	}
	report_print(&report);
}

static int apply(struct edit *edit)
{
	struct call *call = edit->call;
	int status = CLI_OK;

	for (int i = 0; i < call->count && status == CLI_OK; i++)
		status = parse_assignment(edit, i);
	/* Without the lock, two clients could each write back the other's old value. */
	if (status == CLI_OK)
		status = master_lock(call);
	if (status == CLI_OK && remote_read_some(call, "lin.", &edit->now))
		status = call_fail(call);
	for (int i = 0; i < call->count && status == CLI_OK; i++)
		status = assign(edit, &edit->assignments[i]);
	if (status != CLI_OK)
		return status;
	if (remote_apply(call, &edit->changes, NULL))
		return call_fail(call);
	print_values(edit);
	warn_if_unsent(edit);
	return CLI_OK;
}

int publish_run(struct call *call)
{
	struct edit edit = { .call = call, .path = call_option(call, "ldf") };
	struct ldf *ldf;
	int status;

	if (!edit.path)
		return cli_usage(&call->cli, "lin signal needs --ldf FILE");
	ldf = description_read(&call->cli, edit.path);
	if (!ldf)
		return CLI_FAILED;
	edit.ldf = ldf;
	edit.assignments = cli_need(calloc(call->count, sizeof(*edit.assignments)));
	status = apply(&edit);
	free(edit.assignments);
	ldf_free(ldf);
	return status;
}
