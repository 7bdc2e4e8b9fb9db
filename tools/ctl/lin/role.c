#include "ctl/lin/role.h"

#include "ctl/lin/description.h"
#include "ctl/lin/schedule.h"
#include "ldf/value.h"

struct role {
	const struct cli *cli;
	const char *path;
	const struct ldf *ldf;
	const struct ldf_node *node;	  /* or NULL */
	const struct ldf_schedule *table; /* or NULL */
};

static int choose(struct role *role, const char *node, const char *table)
{
	const struct ldf *ldf = role->ldf;
	ssize_t found;

	if (node) {
		found = description_find(role->cli, role->path, ldf, DESCRIPTION_NODES, node);
		if (found < 0)
			return CLI_FAILED;
		role->node = ldf->nodes[found];
	}
	if (!table)
		return CLI_OK;
	if (node && role->node != ldf->master)
		return cli_usage(role->cli, "%s is a slave, and only the master runs a schedule",
				 role->node->name);
	found = description_find(role->cli, role->path, ldf, DESCRIPTION_SCHEDULES, table);
	if (found < 0)
		return CLI_FAILED;
	role->table = ldf->schedules[found];
	role->node = ldf->master;
	return CLI_OK;
}

static void describe_frames(const struct ldf *ldf, struct settings *settings)
{
	for (uint8_t id = 0; id < LIN_IDS; id++) {
		const struct ldf_frame *frame = ldf_frame_by_id(ldf, id);

		if (!frame)
			continue;
		if (frame->kind == LDF_FRAME_DIAGNOSTIC)
			settings_put(settings, FRAME_KEY(LENGTH, id), LDF_MAX_LENGTH);
		else if (frame->length)
			settings_put(settings, FRAME_KEY(LENGTH, id), frame->length);
		settings_put(settings, FRAME_KEY(CHECKSUM, id),
			     frame->checksum == LDF_CHECKSUM_ENHANCED);
		settings_put(settings, FRAME_KEY(PUBLISH, id), false);
	}
}

/* Never a diagnostic frame: MasterReq's initial data is as a rule the command to sleep. */
static bool publishes(const struct role *role, const struct ldf_frame *frame)
{
	return frame->kind == LDF_FRAME_UNCONDITIONAL && frame->publisher == role->node &&
	       frame->length;
}

/* Returns the IDs of the node's frames that an event-triggered frame carries. */
static uint64_t note_events(const struct role *role)
{
	uint64_t carried = 0;

	for (uint8_t id = 0; id < LIN_IDS; id++) {
		const struct ldf_frame *event = ldf_frame_by_id(role->ldf, id);
		uint64_t own = 0;

		if (!event || event->kind != LDF_FRAME_EVENT_TRIGGERED)
			continue;
		for (size_t i = 0; i < event->member_count; i++)
			if (publishes(role, event->members[i]))
				own |= BIT(event->members[i]->id);
		if (own)
			cli_warn(
				role->cli,
				"%s:%u: the module cannot answer the event-triggered frame %s; it answers the headers of %s's own frames only",
				role->path, event->line, event->name, role->node->name);
		carried |= own;
	}
	return carried;
}

static bool first_byte_is_free(const struct ldf_frame *frame)
{
	for (size_t i = 0; i < frame->field_count; i++)
		if (frame->fields[i].offset < 8)
			return false;
	return true;
}

static void publish_frames(const struct role *role, struct settings *settings)
{
	uint64_t carried = note_events(role);

	for (size_t i = 0; i < role->ldf->frame_count; i++) {
		const struct ldf_frame *frame = role->ldf->frames[i];
		uint8_t data[LDF_MAX_LENGTH];

		if (!publishes(role, frame) || settings_has(settings, FRAME_KEY(DATA, frame->id)))
			continue;
		ldf_frame_initial_data(frame, data);
		/* LIN has such a frame name itself, whichever header it answers. */
		if (carried & BIT(frame->id) && first_byte_is_free(frame))
			data[0] = pcanlin_lin_protected_id(frame->id);
		settings_put(settings, FRAME_KEY(PUBLISH, frame->id), true);
		settings_put_data(settings, frame->id, data, frame->length);
	}
}

static int fill(const struct role *role, struct settings *settings)
{
	settings_put(settings, KEY(LIN_BITRATE), role->ldf->bitrate);
	settings_put(settings, KEY(LIN_MASTER), role->table != NULL);
	describe_frames(role->ldf, settings);
	if (role->node || role->table)
		settings_put(settings, KEY(LIN_TERMINATION), role->node == role->ldf->master);
	if (role->node)
		publish_frames(role, settings);
	return role->table ? schedule_convert(role->cli, role->path, role->table, settings) :
			     CLI_OK;
}

int role_read(const struct call *call, const char *path, const struct textfile *file,
	      struct settings *settings)
{
	struct ldf *ldf = description_parse(&call->cli, path, file);
	struct role role = { .cli = &call->cli, .path = path, .ldf = ldf };
	int status;

	if (!ldf)
		return CLI_FAILED;
	status = choose(&role, call_option(call, "node"), call_option(call, "schedule"));
	if (status == CLI_OK)
		status = fill(&role, settings);
	ldf_free(ldf);
	return status;
}

void role_replace(const struct cli *cli, struct settings *settings, const struct settings *now)
{
	for (uint8_t id = 0; id < LIN_IDS; id++) {
		struct key publish = FRAME_KEY(PUBLISH, id);

		if (settings_has(settings, publish) && settings_get(settings, publish))
			continue;
		/* Naming an "off" that holds already would keep a later cansend from publishing. */
		if (settings_get(now, publish))
			settings_put(settings, publish, false);
		else
			settings_remove(settings, publish);
	}
	if (settings_has(now, KEY(LIN_ACTIVE)) && !settings_get(now, KEY(LIN_ACTIVE)))
		cli_warn(cli, "the module takes no part in the LIN bus (set lin.active on)");
}
