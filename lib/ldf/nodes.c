/* Reads the sections Nodes, Node_attributes and Diagnostic_addresses. */
#include <string.h>
#include <strings.h>

#include "ldf/parser.h"

#define MAX_TIME_MS 3600000

bool ldf_is_lin1(const char *protocol)
{
	if (strncasecmp(protocol, "LIN", 3) == 0)
		protocol += 3;
	protocol += strspn(protocol, " _vV0");
	return protocol[0] == '1' && (!protocol[1] || strchr(".,_", protocol[1]));
}

static struct ldf_node *read_node(struct ldf_parser *parser)
{
	struct ldf_node *node = ldf_alloc(parser, sizeof(*node));

	if (!node)
		return NULL;
	node->line = parser->token.line;
	node->name = ldf_read_name(parser, "a node's name");
	node->protocol = "";
	node->nad = node->initial_nad = LDF_NONE;
	node->supplier = node->function = node->variant = LDF_NONE;
	node->timing = LDF_DEFAULT_TIMING;
	return node;
}

static struct ldf_node *define_node(struct ldf_parser *parser)
{
	struct ldf_node *node = read_node(parser);

	if (!node || !ldf_define(parser, SPACE_NODE, node, node->line))
		return NULL;
	APPEND(parser, parser->ldf->nodes, parser->ldf->node_count, node);
	return node;
}

static void read_master(struct ldf_parser *parser)
{
	static const struct ldf_unit j2602_units[] = { { "bits", 1 }, { "%", 1 }, { NULL, 0 } };
	struct ldf *ldf = parser->ldf;
	const struct ldf_node *node = define_node(parser);
	double time_base = 0, jitter = 0;
	bool more = false;

	if (ldf_accept(parser, ','))
		time_base = ldf_read_milliseconds(parser, "a time base");
	if (ldf_accept(parser, ','))
		jitter = ldf_read_milliseconds(parser, "a jitter");
	for (; ldf_accept(parser, ','); more = true)
		ldf_read_quantity(parser, "a header length or a tolerance", j2602_units);
	if (parser->comma_count && (more || jitter >= time_base))
		ldf_warn_of_comma(parser, "the time base is read as %g ms, and the jitter as %g ms",
				  time_base, jitter);
	ldf_end_fractions(parser);

	if (!ldf->master) {
		ldf->master = node;
		ldf->time_base_ms = time_base;
		ldf->jitter_ms = jitter;
	} else if (node) {
		ldf_warn(parser, node->line, "%.100s is a second master; it is taken as a slave",
			 node->name);
	}
}

static void read_slaves(struct ldf_parser *parser)
{
	do {
		if (parser->token.kind == TOKEN_WORD)
			define_node(parser);
	} while (ldf_accept(parser, ','));
	ldf_expect(parser, ';');
}

static bool is_master(const struct ldf_token *token)
{
	return ldf_token_is(token, "Master") || ldf_token_is(token, "Commander");
}

void ldf_read_nodes(struct ldf_parser *parser, void *owner UNUSED)
{
	if (is_master(&parser->token)) {
		ldf_advance(parser);
		ldf_expect(parser, ':');
		read_master(parser);
	} else if (ldf_accept_keyword(parser, "Slaves") || ldf_accept_keyword(parser, "Slave") ||
		   ldf_accept_keyword(parser, "Responders")) {
		ldf_expect(parser, ':');
		read_slaves(parser);
	} else {
		ldf_fail_expected(parser, "Master, Slaves or '}'");
	}
}

static int read_bounded(struct ldf_parser *parser, const char *what, unsigned int max)
{
	struct ldf_number number = ldf_read_code(parser, what);

	if (ldf_number_within(&number, max))
		return (int)number.magnitude;
	ldf_warn(parser, parser->line, "%s must be 0 to 0x%X; it is left out", what, max);
	return LDF_NONE;
}

static void read_protocol(struct ldf_parser *parser, struct ldf_node *node)
{
	node->protocol = ldf_read_version(parser);
}

/* Some files list every NAD that the node can take, as a node capability file does. */
static int read_first_nad(struct ldf_parser *parser)
{
	int nad = read_bounded(parser, "a NAD", UINT8_MAX);

	while (ldf_accept(parser, ',') || ldf_accept_keyword(parser, "to"))
		ldf_read_number(parser, "a NAD");
	return nad;
}

static void read_nad(struct ldf_parser *parser, struct ldf_node *node)
{
	node->nad = read_first_nad(parser);
}

static void read_initial_nad(struct ldf_parser *parser, struct ldf_node *node)
{
	node->initial_nad = read_first_nad(parser);
}

static void read_product(struct ldf_parser *parser, struct ldf_node *node)
{
	node->supplier = read_bounded(parser, "a supplier ID", UINT16_MAX);
	if (ldf_accept(parser, ','))
		node->function = read_bounded(parser, "a function ID", UINT16_MAX);
	if (ldf_accept(parser, ','))
		node->variant = read_bounded(parser, "a variant", UINT8_MAX);
}

static void read_status_signals(struct ldf_parser *parser, struct ldf_node *node UNUSED)
{
	do {
		if (parser->token.kind == TOKEN_WORD)
			ldf_read_use(parser, USE_STATUS_SIGNAL, NULL);
	} while (ldf_accept(parser, ','));
}

static void read_response_error(struct ldf_parser *parser, struct ldf_node *node)
{
	if (parser->token.kind == TOKEN_WORD)
		ldf_read_use(parser, USE_RESPONSE_ERROR, node);
	read_status_signals(parser, node);
}

static const struct attribute {
	const char *keyword;
	void (*read)(struct ldf_parser *parser, struct ldf_node *node); /* or NULL for a time */
	size_t time; /* its place in struct ldf_timing */
} attributes[] = {
	{ "LIN_protocol", read_protocol, 0 },
	{ "configured_NAD", read_nad, 0 },
	{ "initial_NAD", read_initial_nad, 0 },
	{ "product_id", read_product, 0 },
	{ "response_error", read_response_error, 0 },
	{ "fault_state_signals", read_status_signals, 0 },
	{ "P2_min", NULL, offsetof(struct ldf_timing, p2_min) },
	{ "ST_min", NULL, offsetof(struct ldf_timing, st_min) },
	{ "N_As_timeout", NULL, offsetof(struct ldf_timing, n_as) },
	{ "N_Cr_timeout", NULL, offsetof(struct ldf_timing, n_cr) },
};

static const struct attribute *find_attribute(const struct ldf_token *token)
{
	for (size_t i = 0; i < ARRAY_SIZE(attributes); i++)
		if (ldf_token_is(token, attributes[i].keyword))
			return &attributes[i];
	return NULL;
}

static bool starts_attribute(const struct ldf_token *token)
{
	return find_attribute(token);
}

static void read_configurable_frame(struct ldf_parser *parser, void *owner)
{
	struct ldf_node *node = owner;
	struct ldf_configurable configurable = { .message_id = LDF_NONE };
	struct ldf_use use = { .owner = node,
			       .line = parser->token.line,
			       .number = node->configurable_count };

	use.name = ldf_read_name(parser, "a name");
	if (ldf_accept(parser, '='))
		configurable.message_id = read_bounded(parser, "a message ID", UINT16_MAX);
	ldf_expect(parser, ';');
	APPEND(parser, node->configurables, node->configurable_count, configurable);
	ldf_note_use(parser, USE_CONFIGURABLE, use);
}

/* Only diagnostics need these times, so a mistake in one does not cost the user the file. */
static void read_time(struct ldf_parser *parser, const struct attribute *attribute,
		      struct ldf_node *node)
{
	double *time = (double *)((char *)&node->timing + attribute->time);
	double ms = -1;

	if (ldf_accept(parser, '=') && ldf_sees_quantity(parser))
		ms = ldf_read_milliseconds(parser, "a time");
	if (parser->token.kind == ';' && ms >= 0 && ms <= MAX_TIME_MS)
		*time = ms;
	else if (parser->comma_count)
		ldf_warn_of_comma(parser, "%s is left at %g ms", attribute->keyword, *time);
	else
		ldf_warn(parser, parser->line, "%s must be 0 to %d ms; it is left at %g ms",
			 attribute->keyword, MAX_TIME_MS, *time);
	ldf_skip_item(parser, starts_attribute);
}

static void read_attribute(struct ldf_parser *parser, void *node)
{
	const struct attribute *attribute = find_attribute(&parser->token);

	if (ldf_accept_keyword(parser, "configurable_frames")) {
		ldf_read_block(parser, read_configurable_frame, node);
		return;
	}
	ldf_read_name(parser, "an attribute");
	if (!attribute) {
		ldf_skip_item(parser, starts_attribute);
		return;
	}
	if (!attribute->read) {
		read_time(parser, attribute, node);
		return;
	}
	ldf_expect(parser, '=');
	if (parser->token.kind != ';')
		attribute->read(parser, node);
	ldf_end_fractions(parser);
}

void ldf_read_node_attributes(struct ldf_parser *parser, void *owner UNUSED)
{
	struct ldf_node *node = read_node(parser);

	if (!node)
		return;
	ldf_read_block(parser, read_attribute, node);
	ldf_note_use(parser, USE_ATTRIBUTES,
		     (struct ldf_use){ .name = node->name, .owner = node, .line = node->line });
}

void ldf_read_diagnostic_address(struct ldf_parser *parser, void *owner UNUSED)
{
	struct ldf_use use = { .line = parser->token.line };
	int nad;

	use.name = ldf_read_name(parser, "a node's name");
	ldf_expect(parser, ':');
	nad = read_first_nad(parser);
	ldf_expect(parser, ';');
	use.number = nad;
	if (nad != LDF_NONE)
		ldf_note_use(parser, USE_ADDRESS, use);
}
