#include "ctl/lin/publish.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

/* Whether digits are read as a decimal number, and not as a label, as text or as bytes. */
static bool counts_in_decimal(const struct ldf_signal *signal, const char *text)
{
	const struct ldf_encoding *encoding = signal->encoding;

	if (!encoding)
		return !signal->array;
	for (size_t i = 0; i < encoding->label_count; i++)
		if (!strcasecmp(encoding->labels[i].text, text))
			return false;
	return encoding->range_count || !(signal->array || encoding->bcd || encoding->ascii);
}

/* A dump writes hex so, and a signal may move something before a warning is read. */
static int check_padding(const struct ldf_signal *signal, const char *text, struct why *why)
{
	size_t prefix = strncasecmp(text, "raw:", strlen("raw:")) ? 0 : strlen("raw:");
	const char *digits = text + prefix;
	size_t whole = strspn(digits, "0123456789");

	if (!prefix && !counts_in_decimal(signal, text))
		return 0;
	if (*digits == '0' && strchr("eE", digits[whole]) && digits[whole] &&
	    isdigit((uint8_t)digits[whole + 1]) &&
	    !digits[whole + 1 + strspn(digits + whole + 1, "0123456789")])
		return why_set(
			why, -EINVAL,
			"%.40s looks like hex but counts as a power of ten: write 0x%.40s for hex",
			digits, digits);
	return text_check_padding(digits, strlen(digits), why);
}

static int parse_value(const struct cli *cli, struct assignment *assignment, const char *text)
{
	const struct ldf_signal *signal = assignment->signal;
	const char *comma = strchr(text, ',');
	struct ldf_message error;
	struct why why;

	if (check_padding(signal, text, &why))
		return cli_fail(cli, "range", "%s: %s", signal->name, why.text);
	if (!ldf_value_parse(signal, text, &assignment->raw, &error))
		return CLI_OK;
	why_set(&why, 0, "%s", error.text);
	if (signal->encoding && signal->encoding->range_count && comma && comma > text &&
	    isdigit((uint8_t)comma[-1]) && isdigit((uint8_t)comma[1]))
		text_append(why.text, sizeof(why.text),
			    " (write a decimal point, not a comma, and no thousands separator)");
	else if (counts_in_decimal(signal, text))
		text_hint_number(text, &why);
	return cli_fail(cli, "range", "%s", why.text);
}

static int parse_assignment(struct edit *edit, int index)
{
	const struct cli *cli = &edit->call->cli;
	struct assignment *assignment = &edit->assignments[index];
	char *name = edit->call->words[index], *value = strchr(name, '=');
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
	return parse_value(cli, assignment, text_trim(value));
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

static uint64_t ids_in(const struct reply *status, const char *key)
{
	char list[PCANLIN_LINE_MAX], *rest = list;
	const char *text = reply_find(status, key);
	uint64_t ids = 0, id;

	snprintf(list, sizeof(list), "%s", text ? text : "");
	while (!text_to_number(text_next_word(&rest), PCANLIN_LIN_ID_MAX, &id))
		ids |= BIT(id);
	return ids;
}

/* The frames of the module's list, and of a table that the daemon runs in its place */
static uint64_t scheduled_ids(const struct edit *edit)
{
	const struct settings *now = &edit->now;
	struct reply status = { 0 };
	uint64_t ids = 0;

	if (settings_get(now, KEY(LIN_MASTER)))
		for (uint32_t i = 0; i < settings_get(now, KEY(LIN_SCHEDULE)); i++)
			ids |= BIT(now->schedule[i].id);
	if (!client_request(&edit->call->client, &status, "status"))
		ids |= ids_in(&status, "lin.table.ids") |
		       ids_in(&status, "lin.table.occasional-ids");
	reply_free(&status);
	return ids;
}

/* As the master, the module sends a frame only from a schedule. */
static void warn_if_unsent(const struct edit *edit)
{
	uint64_t unsent = settings_frames(&edit->changes, KEY_FRAME_DATA);

	if (!settings_get(&edit->now, KEY(LIN_TERMINATION)))
		return;
	unsent &= ~scheduled_ids(edit);
	for (uint8_t id = 0; id < LIN_IDS; id++)
		if (unsent & BIT(id))
			cli_warn(
				&edit->call->cli,
				"%s is stored, but no running schedule sends it (see lin schedule)",
				ldf_frame_by_id(edit->ldf, id)->name);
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
	wait_defer_interrupt();
	if (remote_apply(call, &edit->changes, NULL))
		return call_fail(call);
	print_values(edit);
	warn_if_unsent(edit);
	return CLI_OK;
}

int publish_run(struct call *call)
{
	struct description description;
	struct edit edit = { .call = call };
	int status = description_open(&description, call, true);

	if (status == CLI_OK) {
		edit.path = description.path;
		edit.ldf = description.ldf;
		edit.assignments = cli_need(calloc(call->count, sizeof(*edit.assignments)));
		status = apply(&edit);
		free(edit.assignments);
	}
	description_close(&description);
	return status;
}
