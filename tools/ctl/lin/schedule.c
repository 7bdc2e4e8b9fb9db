#include "ctl/lin/schedule.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#define SLOT_NOTES_MAX 100
#define ROUNDING_NOISE 1e-6 /* in ms: ten delays of 0.1 are one millisecond, and no more */

struct conversion {
	const struct cli *cli;
	const char *path;
	size_t notes, count;
	double lead_ms; /* of slots that are left out before the first one */
	struct {
		const struct ldf_slot *slot;
		uint8_t id;
		double ms;
	} kept[SCHEDULE_MAX];
};

PRINTF(3, 4)
static void note(struct conversion *conversion, const struct ldf_slot *slot, const char *format,
		 ...)
{
	va_list arguments;
	struct why why;

	if (conversion->notes++ >= SLOT_NOTES_MAX)
		return;
	va_start(arguments, format);
	vsnprintf(why.text, sizeof(why.text), format, arguments);
	va_end(arguments);
	cli_warn(conversion->cli, "%s:%u: %s", conversion->path, slot->line, why.text);
}

/* Why the slot can have no header, or NULL if it can. */
static const char *obstacle(const struct ldf_slot *slot)
{
	if (slot->kind != LDF_SLOT_FRAME)
		return "is a configuration command, which the module cannot schedule (use lin diag)";
	if (slot->frame->id == LDF_ID_MASTER_REQUEST)
		return "is a diagnostic request, which the module cannot schedule (use lin diag)";
	if (slot->frame->kind == LDF_FRAME_SPORADIC && !slot->frame->member_count)
		return "is a sporadic frame with nothing to carry";
	return NULL;
}

/* The other frames keep their periods, since the slot before this one takes over its time. */
static void leave_out(struct conversion *conversion, const struct ldf_slot *slot)
{
	note(conversion, slot, "%.64s %s; the bus stays idle for its %g ms", slot->name,
	     obstacle(slot), slot->delay_ms);
	if (conversion->count)
		conversion->kept[conversion->count - 1].ms += slot->delay_ms;
	else
		conversion->lead_ms += slot->delay_ms;
}

static void keep(struct conversion *conversion, const struct ldf_slot *slot)
{
	const struct ldf_frame *frame = slot->frame;

	if (frame->kind == LDF_FRAME_SPORADIC) {
		frame = frame->members[0];
		note(conversion, slot,
		     "%.64s is a sporadic slot, which the module lacks; its first frame, %.64s, is sent in every cycle",
		     slot->name, frame->name);
	} else if (frame->kind == LDF_FRAME_EVENT_TRIGGERED) {
		note(conversion, slot,
		     "%.64s is event-triggered; its header is sent, but collisions are not resolved, and no answer counts as an error",
		     slot->name);
	}
	conversion->kept[conversion->count].slot = slot;
	conversion->kept[conversion->count].id = frame->id;
	conversion->kept[conversion->count++].ms = slot->delay_ms;
}

/* Never down, or the frame might no longer fit its slot. */
static uint16_t whole_ms(struct conversion *conversion, const struct ldf_slot *slot, double ms)
{
	double whole = MIN(MAX(ceil(ms - ROUNDING_NOISE), 1), UINT16_MAX);

	if (fabs(whole - ms) > ROUNDING_NOISE)
		note(conversion, slot,
		     "the module counts whole milliseconds from 1 to %u; the %.10g ms of %.64s are rounded to %.0f ms",
		     UINT16_MAX, ms, slot->name, whole);
	return (uint16_t)whole;
}

int schedule_convert(const struct cli *cli, const char *path, const struct ldf_schedule *table,
		     struct settings *settings)
{
	struct conversion conversion = { .cli = cli, .path = path };
	size_t i;

	for (i = 0; i < table->slot_count; i++) {
		if (obstacle(&table->slots[i]))
			leave_out(&conversion, &table->slots[i]);
		else if (conversion.count < SCHEDULE_MAX)
			keep(&conversion, &table->slots[i]);
		else
			break;
	}
	if (!conversion.count)
		return cli_fail(cli, "file", "%s:%u: %s has no slot that the module can run", path,
				table->line, table->name);
	if (i < table->slot_count)
		cli_warn(
			cli,
			"%s:%u: the module holds %d entries; %s starts over here, and its last %zu of %zu are left out",
			path, table->slots[i].line, SCHEDULE_MAX, table->name,
			table->slot_count - i, table->slot_count);

	conversion.kept[conversion.count - 1].ms += conversion.lead_ms;
	for (i = 0; i < conversion.count; i++)
		settings->schedule[i] = (struct slot){
			conversion.kept[i].id,
			whole_ms(&conversion, conversion.kept[i].slot, conversion.kept[i].ms),
		};
	settings_put(settings, KEY(LIN_SCHEDULE), conversion.count);
	if (conversion.notes > SLOT_NOTES_MAX)
		cli_warn(cli, "%s: %zu more warnings about %s are not shown", path,
			 conversion.notes - SLOT_NOTES_MAX, table->name);
	return CLI_OK;
}
