/* Reads the sections that define frames, and works out each frame's settings on the bus. */
#include <limits.h>

#include "ldf/parser.h"

static struct ldf_frame *start_frame(struct ldf_parser *parser, enum ldf_frame_kind kind)
{
	struct ldf_frame *frame = ldf_alloc(parser, sizeof(*frame));

	if (!frame)
		return NULL;
	frame->kind = kind;
	frame->id = LDF_NONE;
	frame->line = parser->token.line;
	frame->name = ldf_read_name(parser, "a frame's name");
	ldf_expect(parser, ':');
	return frame;
}

static void fail_conflict(struct ldf_parser *parser, const struct ldf_frame *frame,
			  const struct ldf_frame *first, const char *difference)
{
	ldf_fail(parser, frame->line,
		 "frame %.100s has ID 0x%02X like %.100s in line %u, but another %s", frame->name,
		 frame->id, first->name, first->line, difference);
}

static void define_frame(struct ldf_parser *parser, struct ldf_frame *frame)
{
	const struct ldf_frame *first = ldf_find_frame(parser->ldf, frame->name);

	if (first && first->id == frame->id && first->length != frame->length)
		fail_conflict(parser, frame, first, "length");
	else if (ldf_define(parser, SPACE_FRAME, frame, frame->line))
		APPEND(parser, parser->ldf->frames, parser->ldf->frame_count, frame);
}

static void read_id(struct ldf_parser *parser, struct ldf_frame *frame)
{
	struct ldf_token token = parser->token;
	struct ldf_number id = ldf_read_code(parser, "a frame ID");

	if (ldf_number_within(&id, LDF_MAX_ID))
		frame->id = (int)id.magnitude;
	else
		ldf_fail(parser, token.line, "frame %.100s has ID %.*s, but IDs are 0 to 0x3F (63)",
			 frame->name, (int)token.length, token.text);
}

/* Where no length is stated, the upper two bits of the ID give it, as in LIN 1.x. */
static void read_length(struct ldf_parser *parser, struct ldf_frame *frame)
{
	struct ldf_number length;

	frame->length = frame->id < 0x20 ? 2 : frame->id < 0x30 ? 4 : 8;
	if (parser->token.kind == '{')
		return;
	length = ldf_read_number(parser, "a length");
	if (!ldf_number_within(&length, LDF_MAX_LENGTH))
		ldf_fail(parser, parser->line, "frame %.100s has length %g, but lengths are 1 to 8",
			 frame->name, length.value);
	else
		frame->length = length.magnitude;
	if (!frame->length)
		ldf_warn(parser, parser->line, "frame %.100s has length 0", frame->name);
}

static void read_field(struct ldf_parser *parser, void *frame)
{
	struct ldf_use use = { .owner = frame, .line = parser->token.line };
	struct ldf_number offset;

	use.name = ldf_read_name(parser, "a signal's name");
	ldf_expect(parser, ',');
	offset = ldf_read_number(parser, "an offset in bits");
	ldf_expect(parser, ';');
	use.number = ldf_number_within(&offset, INT_MAX) ? offset.magnitude : INT_MAX;
	ldf_note_use(parser, USE_FIELD, use);
}

/* LIN 1.x lists the diagnostic frames among the others, so one reader serves both sections. */
void ldf_read_frame(struct ldf_parser *parser, void *owner UNUSED)
{
	struct ldf_frame *frame = start_frame(parser, LDF_FRAME_UNCONDITIONAL);

	if (!frame)
		return;
	read_id(parser, frame);
	if (frame->id == LDF_ID_MASTER_REQUEST || frame->id == LDF_ID_SLAVE_RESPONSE)
		frame->kind = LDF_FRAME_DIAGNOSTIC;
	if (parser->token.kind != '{')
		ldf_expect(parser, ',');
	if (parser->token.kind == TOKEN_WORD && !ldf_sees_number(parser))
		ldf_read_use(parser, USE_FRAME_PUBLISHER, frame);
	else if (frame->kind != LDF_FRAME_DIAGNOSTIC)
		ldf_warn(parser, frame->line, "frame %.100s has no publisher", frame->name);
	ldf_accept(parser, ',');
	read_length(parser, frame);
	ldf_read_block(parser, read_field, frame);
	define_frame(parser, frame);
}

void ldf_read_sporadic_frame(struct ldf_parser *parser, void *owner UNUSED)
{
	struct ldf_frame *frame = start_frame(parser, LDF_FRAME_SPORADIC);

	if (!frame)
		return;
	ldf_read_uses(parser, USE_MEMBER, frame);
	define_frame(parser, frame);
}

void ldf_read_event_frame(struct ldf_parser *parser, void *owner UNUSED)
{
	struct ldf_frame *frame = start_frame(parser, LDF_FRAME_EVENT_TRIGGERED);

	if (!frame)
		return;
	/* The table that resolves collisions came with LIN 2.1. */
	if (parser->token.kind == TOKEN_WORD && !ldf_sees_number(parser))
		ldf_read_use(parser, USE_COLLISION_TABLE, frame);
	ldf_accept(parser, ',');
	read_id(parser, frame);
	if (frame->id == LDF_ID_MASTER_REQUEST || frame->id == LDF_ID_SLAVE_RESPONSE)
		ldf_fail(parser, frame->line,
			 "frame %.100s has ID 0x%02X, which is for diagnostics", frame->name,
			 frame->id);
	ldf_read_uses(parser, USE_MEMBER, frame);
	define_frame(parser, frame);
}

/* A schedule may use the standard name even where the file has none, or another, for the ID. */
static void imply_frame(struct ldf_parser *parser, const char *name, int id)
{
	struct ldf *ldf = parser->ldf;
	struct ldf_frame *frame = ldf_alloc(parser, sizeof(*frame));

	if (!frame)
		return;
	*frame = (struct ldf_frame){
		.name = name,
		.kind = LDF_FRAME_DIAGNOSTIC,
		.id = id,
		.length = LDF_MAX_LENGTH,
		.publisher = id == LDF_ID_MASTER_REQUEST ? ldf->master : NULL,
	};
	if (!ldf_find_frame(ldf, name))
		ldf_define(parser, SPACE_FRAME, frame, 0);
	for (size_t i = 0; i < ldf->frame_count; i++) {
		if (ldf->frames[i]->id == id) {
			ldf->frames[i]->publisher = frame->publisher;
			frame->length = ldf->frames[i]->length;
			return;
		}
	}
	APPEND(parser, ldf->frames, ldf->frame_count, frame);
}

void ldf_imply_diagnostic_frames(struct ldf_parser *parser)
{
	imply_frame(parser, "MasterReq", LDF_ID_MASTER_REQUEST);
	imply_frame(parser, "SlaveResp", LDF_ID_SLAVE_RESPONSE);
}

static bool has_lin1_subscriber(const struct ldf_frame *frame)
{
	for (size_t i = 0; i < frame->field_count; i++)
		if (frame->fields[i].signal->lin1_subscriber)
			return true;
	return false;
}

/* The master adapts to the slave that it talks to. A slave only knows its own version's type. */
static enum ldf_checksum choose_checksum(struct ldf_parser *parser, const struct ldf_frame *frame,
					 bool lin1_bus)
{
	const struct ldf_node *publisher = frame->publisher;

	if (frame->kind == LDF_FRAME_DIAGNOSTIC || lin1_bus || (publisher && publisher->lin1))
		return LDF_CHECKSUM_CLASSIC;
	if (!has_lin1_subscriber(frame))
		return LDF_CHECKSUM_ENHANCED;
	if (!publisher || publisher == parser->ldf->master)
		return LDF_CHECKSUM_CLASSIC;
	ldf_warn(
		parser, frame->line,
		"frame %.100s has the enhanced checksum of %.100s, which its LIN 1.x subscriber cannot check",
		frame->name, publisher->name);
	return LDF_CHECKSUM_ENHANCED;
}

static void take_after_members(struct ldf_parser *parser, struct ldf_frame *frame)
{
	if (frame->kind == LDF_FRAME_SPORADIC)
		frame->publisher = parser->ldf->master;
	if (!frame->member_count) {
		ldf_warn(parser, frame->line, "frame %.100s carries no frames", frame->name);
		return;
	}
	frame->length = frame->members[0]->length;
	frame->checksum = frame->members[0]->checksum;
	if (frame->kind == LDF_FRAME_SPORADIC)
		return;
	for (size_t i = 1; i < frame->member_count; i++) {
		const struct ldf_frame *member = frame->members[i];

		if (member->length != frame->length || member->checksum != frame->checksum) {
			ldf_warn(
				parser, frame->line,
				"the frames of %.100s differ in length or checksum type; the first one's are used",
				frame->name);
			return;
		}
	}
}

static void claim_id(struct ldf_parser *parser, const struct ldf_frame *frame)
{
	const struct ldf_frame **holder = &parser->ldf->by_id[frame->id];

	if (!*holder)
		*holder = frame;
	else if ((*holder)->length != frame->length)
		fail_conflict(parser, frame, *holder, "length");
	else if ((*holder)->checksum != frame->checksum)
		fail_conflict(parser, frame, *holder, "checksum type");
	else
		ldf_warn(parser, frame->line,
			 "frame %.100s has ID 0x%02X like %.100s, which is used to decode it",
			 frame->name, frame->id, (*holder)->name);
}

void ldf_settle_frames(struct ldf_parser *parser)
{
	struct ldf *ldf = parser->ldf;
	bool lin1_bus = ldf_is_lin1(ldf->protocol);

	for (size_t i = 0; i < ldf->frame_count; i++)
		ldf->frames[i]->checksum = choose_checksum(parser, ldf->frames[i], lin1_bus);
	for (size_t i = 0; i < ldf->frame_count; i++) {
		struct ldf_frame *frame = ldf->frames[i];

		if (frame->kind == LDF_FRAME_SPORADIC || frame->kind == LDF_FRAME_EVENT_TRIGGERED)
			take_after_members(parser, frame);
		if (frame->id != LDF_NONE)
			claim_id(parser, frame);
	}
}
