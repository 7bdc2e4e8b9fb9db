/* Reads the section Schedule_tables. */
#include "ldf/parser.h"

/* A command's arguments are a node, a frame and numbers, in this order. */
static const struct command {
	const char *name;
	enum ldf_slot_kind kind;
	unsigned int names; /* 1 for a node, 2 for a node and a frame */
	unsigned int min_numbers, max_numbers;
	unsigned int wide; /* how many of the last numbers have 16 bits */
} commands[] = {
	{ "AssignNAD", LDF_SLOT_ASSIGN_NAD, 1, 0, 0, 0 },
	{ "AssignNAD", LDF_SLOT_ASSIGN_NAD, 0, 4, 4, 2 }, /* LIN 2.0 */
	{ "ConditionalChangeNAD", LDF_SLOT_CONDITIONAL_CHANGE_NAD, 0, 6, 6, 0 },
	{ "DataDump", LDF_SLOT_DATA_DUMP, 1, 5, 5, 0 },
	{ "SaveConfiguration", LDF_SLOT_SAVE_CONFIGURATION, 1, 0, 0, 0 },
	{ "AssignFrameIdRange", LDF_SLOT_ASSIGN_FRAME_ID_RANGE, 1, 1, 5, 0 },
	{ "AssignFrameId", LDF_SLOT_ASSIGN_FRAME_ID, 2, 0, 0, 0 },
	{ "UnassignFrameId", LDF_SLOT_UNASSIGN_FRAME_ID, 2, 0, 0, 0 },
	{ "FreeFormat", LDF_SLOT_FREE_FORMAT, 0, 8, 8, 0 },
};

struct numbers {
	uint16_t values[LDF_MAX_LENGTH];
	unsigned int count;
};

static void read_slot_use(struct ldf_parser *parser, enum ldf_use_kind kind,
			  struct ldf_entry *entry)
{
	ldf_read_use(parser, kind, entry);
	entry->unlinked++;
}

/* Returns false if an argument is none that a command could have. */
static bool read_arguments(struct ldf_parser *parser, struct ldf_entry *entry,
			   struct numbers *numbers)
{
	bool valid = true;

	while (parser->token.kind == TOKEN_WORD) {
		if (ldf_sees_number(parser)) {
			struct ldf_number number = ldf_read_code(parser, "a byte");

			valid &= ldf_number_within(&number, UINT16_MAX) &&
				 numbers->count < ARRAY_SIZE(numbers->values);
			if (valid)
				numbers->values[numbers->count++] = (uint16_t)number.magnitude;
		} else {
			read_slot_use(parser, entry->unlinked ? USE_SLOT_FRAME : USE_SLOT_NODE,
				      entry);
		}
		if (!ldf_accept(parser, ','))
			break;
	}
	ldf_expect(parser, '}');
	return valid;
}

static const struct command *find_command(const struct ldf_token *name,
					  const struct ldf_entry *entry, unsigned int count)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		const struct command *command = &commands[i];

		if (ldf_token_is(name, command->name) && entry->unlinked == command->names &&
		    count >= command->min_numbers && count <= command->max_numbers)
			return command;
	}
	return NULL;
}

/* Returns false if a number is too large for its place. */
static bool store_numbers(struct ldf_slot *slot, const struct command *command,
			  const struct numbers *numbers)
{
	for (unsigned int i = 0; i < numbers->count; i++) {
		unsigned int size = i + command->wide < numbers->count ? 1 : 2;

		if (numbers->values[i] >= BIT(8 * size))
			return false;
		put_le(slot->bytes + slot->byte_count, size, numbers->values[i]);
		slot->byte_count += size;
	}
	return true;
}

static void read_command(struct ldf_parser *parser, const struct ldf_token *name,
			 struct ldf_entry *entry)
{
	const struct command *command = NULL;
	struct numbers numbers = { 0 };

	if (read_arguments(parser, entry, &numbers))
		command = find_command(name, entry, numbers.count);
	if (!command || !store_numbers(&entry->slot, command, &numbers)) {
		ldf_warn(parser, name->line,
			 "%.100s is no command with these arguments; the slot is left out",
			 entry->slot.name);
		return;
	}
	entry->slot.kind = command->kind;
	APPEND(parser, parser->entries, parser->entry_count, entry);
}

static void add_frame_slot(struct ldf_parser *parser, const struct ldf_token *name,
			   struct ldf_entry *entry)
{
	struct ldf_use use = { .name = entry->slot.name, .owner = entry, .line = name->line };

	entry->unlinked = 1;
	ldf_note_use(parser, USE_SLOT_FRAME, use);
	APPEND(parser, parser->entries, parser->entry_count, entry);
}

static void read_slot(struct ldf_parser *parser, void *schedule)
{
	struct ldf_entry *entry = ldf_alloc(parser, sizeof(*entry));
	struct ldf_token name = parser->token;

	if (!entry)
		return;
	entry->schedule = schedule;
	entry->slot.line = name.line;
	entry->slot.name = ldf_read_name(parser, "a frame or a command");
	if (ldf_accept(parser, '{'))
		read_command(parser, &name, entry);
	else
		add_frame_slot(parser, &name, entry);
	if (!ldf_accept_keyword(parser, "delay"))
		ldf_fail_expected(parser, "'delay'");
	entry->slot.delay_ms = ldf_read_milliseconds(parser, "a delay");
	if (entry->slot.delay_ms > LDF_MAX_DELAY_MS)
		ldf_fail(parser, name.line, "the delay is longer than a day");
	ldf_end_fractions(parser);
}

void ldf_read_schedule(struct ldf_parser *parser, void *owner UNUSED)
{
	struct ldf_schedule *schedule = ldf_alloc(parser, sizeof(*schedule));

	if (!schedule)
		return;
	schedule->line = parser->token.line;
	schedule->name = ldf_read_name(parser, "a schedule table's name");
	ldf_read_block(parser, read_slot, schedule);
	if (ldf_define(parser, SPACE_SCHEDULE, schedule, schedule->line))
		APPEND(parser, parser->ldf->schedules, parser->ldf->schedule_count, schedule);
}
