/* Looks up each use of a name, once the whole file has been read. */
#include "ldf/parser.h"

static void link_response_error(struct ldf_parser *parser UNUSED, const struct ldf_use *use,
				void *signal)
{
	struct ldf_node *node = use->owner;

	node->response_error = signal;
}

static void link_attributes(struct ldf_parser *parser, const struct ldf_use *use, void *target)
{
	struct ldf_node *node = target, attributes = *(struct ldf_node *)use->owner;

	if (*node->protocol || node->nad != LDF_NONE) {
		ldf_warn(parser, use->line, "node %.100s has attributes twice; the first are used",
			 node->name);
		return;
	}
	attributes.line = node->line;
	attributes.lin1 = *attributes.protocol ? ldf_is_lin1(attributes.protocol) : node->lin1;
	*node = attributes;
}

static void link_address(struct ldf_parser *parser UNUSED, const struct ldf_use *use, void *target)
{
	struct ldf_node *node = target;

	if (node->nad == LDF_NONE)
		node->nad = (int)use->number;
}

static void link_signal_publisher(struct ldf_parser *parser UNUSED, const struct ldf_use *use,
				  void *node)
{
	struct ldf_signal *signal = use->owner;

	signal->publisher = node;
}

static void link_subscriber(struct ldf_parser *parser UNUSED, const struct ldf_use *use,
			    void *target)
{
	struct ldf_signal *signal = use->owner;
	const struct ldf_node *node = target;

	signal->lin1_subscriber |= node->lin1;
}

static void link_encoding(struct ldf_parser *parser UNUSED, const struct ldf_use *use,
			  void *encoding)
{
	struct ldf_representation *representation = use->owner;

	representation->encoding = encoding;
}

static void link_represented(struct ldf_parser *parser, const struct ldf_use *use, void *target)
{
	const struct ldf_representation *representation = use->owner;
	struct ldf_signal *signal = target;

	if (!signal->encoding)
		signal->encoding = representation->encoding;
	else if (representation->encoding && representation->encoding != signal->encoding)
		ldf_warn(parser, use->line, "signal %.100s has two encodings; %.100s is used",
			 signal->name, signal->encoding->name);
}

static void link_frame_publisher(struct ldf_parser *parser UNUSED, const struct ldf_use *use,
				 void *node)
{
	struct ldf_frame *frame = use->owner;

	frame->publisher = node;
}

static void link_member(struct ldf_parser *parser, const struct ldf_use *use, void *target)
{
	struct ldf_frame *frame = use->owner;
	const struct ldf_frame *member = target;

	if (member->kind == LDF_FRAME_UNCONDITIONAL)
		APPEND(parser, frame->members, frame->member_count, member);
	else
		ldf_warn(parser, use->line, "%.100s is no unconditional frame; it is left out",
			 use->name);
}

static void link_collision_table(struct ldf_parser *parser UNUSED, const struct ldf_use *use,
				 void *table)
{
	struct ldf_frame *frame = use->owner;

	frame->collision_schedule = table;
}

/* The node that took these attributes over shares their list. */
static void link_configurable(struct ldf_parser *parser UNUSED, const struct ldf_use *use,
			      void *frame)
{
	struct ldf_node *node = use->owner;

	node->configurables[use->number].frame = frame;
}

static void link_slot_node(struct ldf_parser *parser UNUSED, const struct ldf_use *use, void *node)
{
	struct ldf_entry *entry = use->owner;

	entry->slot.node = node;
	entry->unlinked--;
}

static void link_slot_frame(struct ldf_parser *parser UNUSED, const struct ldf_use *use,
			    void *frame)
{
	struct ldf_entry *entry = use->owner;

	entry->slot.frame = frame;
	entry->unlinked--;
}

static const struct rule {
	enum ldf_space space;
	void (*link)(struct ldf_parser *parser, const struct ldf_use *use, void *target);
	const char *otherwise;
} rules[USE_COUNT] = {
	[USE_RESPONSE_ERROR] = { SPACE_SIGNAL, link_response_error, "it is left out" },
	[USE_ATTRIBUTES] = { SPACE_NODE, link_attributes, "its attributes are left out" },
	[USE_ADDRESS] = { SPACE_NODE, link_address, "its address is left out" },
	[USE_SIGNAL_PUBLISHER] = { SPACE_NODE, link_signal_publisher,
				   "the signal has no publisher" },
	[USE_SUBSCRIBER] = { SPACE_NODE, link_subscriber, "the subscriber is left out" },
	[USE_ENCODING] = { SPACE_ENCODING, link_encoding, "its signals stay raw" },
	[USE_REPRESENTED] = { SPACE_SIGNAL, link_represented, "it is left out" },
	[USE_FRAME_PUBLISHER] = { SPACE_NODE, link_frame_publisher, "the frame has no publisher" },
	[USE_FIELD] = { SPACE_SIGNAL, ldf_place_field, "it is left out" },
	[USE_MEMBER] = { SPACE_FRAME, link_member, "it is left out" },
	[USE_COLLISION_TABLE] = { SPACE_SCHEDULE, link_collision_table, "it is left out" },
	[USE_STATUS_SIGNAL] = { SPACE_SIGNAL, NULL, "it is left out" },
	[USE_CONFIGURABLE] = { SPACE_FRAME, link_configurable, "it is left out" },
	[USE_SLOT_NODE] = { SPACE_NODE, link_slot_node, "the slot is left out" },
	[USE_SLOT_FRAME] = { SPACE_FRAME, link_slot_frame, "the slot is left out" },
};

static void link_uses(struct ldf_parser *parser, enum ldf_use_kind kind)
{
	const struct rule *rule = &rules[kind];

	for (size_t i = 0; i < parser->use_count[kind]; i++) {
		const struct ldf_use *use = &parser->uses[kind][i];
		void *target = ldf_store_find(parser->ldf->store, rule->space, use->name);

		if (!target)
			ldf_warn(parser, use->line, "%s %.100s is not defined; %s",
				 ldf_space_name(rule->space), use->name, rule->otherwise);
		else if (rule->link)
			rule->link(parser, use, target);
	}
}

void ldf_link(struct ldf_parser *parser)
{
	struct ldf *ldf = parser->ldf;
	bool lin1_bus = ldf_is_lin1(ldf->protocol);

	for (size_t i = 0; i < ldf->node_count; i++)
		ldf->nodes[i]->lin1 = lin1_bus;
	for (size_t i = 0; i < ldf->signal_count; i++)
		ldf->signals[i]->big_endian = ldf->big_endian && !ldf->signals[i]->array;
	if (ldf->big_endian)
		ldf_choose_numbering(parser);
	for (enum ldf_use_kind kind = 0; kind < USE_COUNT; kind++)
		link_uses(parser, kind);
	for (size_t i = 0; i < ldf->node_count; i++)
		if (!*ldf->nodes[i]->protocol)
			ldf->nodes[i]->protocol = ldf->protocol;
	for (size_t i = 0; i < parser->entry_count; i++) {
		const struct ldf_entry *entry = parser->entries[i];

		if (!entry->unlinked)
			APPEND(parser, entry->schedule->slots, entry->schedule->slot_count,
			       entry->slot);
	}
}
