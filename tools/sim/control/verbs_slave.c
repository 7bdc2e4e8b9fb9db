#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "sim/control/verbs.h"

#define NO_BYTE FRAME_DATA_MAX

static int parse_slave(struct request *request, struct slave *slave)
{
	uint64_t counter = NO_BYTE, ramp = NO_BYTE;
	const struct argument arguments[] = {
		WORD("checksum", &slave->checksum, checksum_names),
		NUMBER("counter", &counter, 0, FRAME_DATA_MAX - 1),
		NUMBER("ramp", &ramp, 0, FRAME_DATA_MAX - 1),
		NUMBER("step", &slave->step, 1, UINT8_MAX),
		NUMBER("min", &slave->min, 0, UINT8_MAX),
		NUMBER("max", &slave->max, 0, UINT8_MAX),
	};
	int error =
		arguments_take_named(request->rest, arguments, ARRAY_SIZE(arguments), request->why);

	if (error || (counter == NO_BYTE && ramp == NO_BYTE))
		return error;
	if (counter != NO_BYTE && ramp != NO_BYTE)
		return why_set(request->why, -EINVAL, "a slave has a counter or a ramp, not both");
	slave->motion = counter == NO_BYTE ? MOTION_RAMP : MOTION_COUNTER;
	slave->byte = MIN(counter, ramp);
	if (slave->byte >= slave->frame.length)
		return why_set(request->why, -ERANGE,
			       "the frame has no byte %" PRIu64 " (the first is 0)", slave->byte);
	if (slave->min > slave->max)
		return why_set(request->why, -ERANGE, "min must not be above max");
	return 0;
}

static int define_slave(struct request *request)
{
	struct slaves *slaves = &request->bench->module.lin.slaves;
	struct slave slave = { .step = 1, .max = UINT8_MAX };
	int error;

	if (argument_take_word(&request->rest, "off")) {
		error = request_end(request);
		if (!error)
			memset(slaves->by_id, 0, sizeof(slaves->by_id));
		return error;
	}
	error = frame_parse(&slave.frame, BUS_LIN, text_next_word(&request->rest), request->why);
	if (!error)
		error = parse_slave(request, &slave);
	slave.present = !slave.frame.remote;
	if (!error)
		slaves->by_id[slave.frame.id] = slave;
	return error;
}

static struct diag_node *find_node(struct request *request, uint8_t nad)
{
	struct diag_node *nodes = request->bench->module.lin.slaves.nodes;

	for (size_t i = 0; i < DIAG_NODES; i++)
		if (nodes[i].nad == nad)
			return &nodes[i];
	return NULL;
}

static int take_nad(struct request *request, uint64_t *nad)
{
	return argument_take(&request->rest, NUMBER("the NAD", nad, 1, DIAG_NAD_MAX), request->why);
}

static struct diag_node *take_node(struct request *request, int *error)
{
	struct diag_node *node;
	uint64_t nad = 0;

	*error = take_nad(request, &nad);
	if (*error)
		return NULL;
	node = find_node(request, nad);
	if (!node)
		*error = why_set(request->why, -ENOENT,
				 "there is no node 0x%02X (the command node makes one)", (int)nad);
	return node;
}

static int parse_node(struct request *request, struct diag_settings *settings)
{
	const struct argument arguments[] = {
		NUMBER("supplier", &settings->supplier, 0, UINT16_MAX),
		NUMBER("function", &settings->function, 0, UINT16_MAX),
		NUMBER("variant", &settings->variant, 0, UINT8_MAX),
		NUMBER("serial", &settings->serial, 0, UINT32_MAX),
		NUMBER("pending", &settings->pending, 0, UINT32_MAX),
		TIME("delay", &settings->delay),
		NUMBER("bad-sequence", &settings->bad_sequence, 0, DIAG_MESSAGE_MAX),
		NUMBER("stop-after", &settings->stop_after, 0, DIAG_MESSAGE_MAX),
		BOOL("silent", &settings->silent),
	};

	return arguments_take_named(request->rest, arguments, ARRAY_SIZE(arguments), request->why);
}

static int define_node(struct request *request)
{
	struct diag_settings settings;
	struct diag_node *node;
	uint64_t nad = 0;
	int error = take_nad(request, &nad);

	if (error)
		return error;
	node = find_node(request, nad);
	if (argument_take_word(&request->rest, "off")) {
		error = request_end(request);
		if (node && !error)
			memset(node, 0, sizeof(*node));
		return error;
	}
	if (!node)
		node = find_node(request, 0);
	if (!node)
		return why_set(request->why, -ENOSPC, "there are %d nodes already", DIAG_NODES);
	settings = node->settings;
	error = parse_node(request, &settings);
	if (!error) {
		node->nad = nad;
		node->settings = settings;
	}
	return error;
}

static int take_hex(struct request *request, const char *name, uint8_t *bytes, size_t max,
		    size_t *length)
{
	int count = text_to_bytes(text_next_word(&request->rest), bytes, max);

	if (count <= 0)
		return why_set(request->why, -EINVAL,
			       "%s must be 1 to %zu hex bytes without spaces", name, max);
	*length = count;
	return 0;
}

static int parse_response(struct request *request, struct diag_message *response)
{
	uint64_t length = 0;
	int error = take_hex(request, "the response", response->bytes, DIAG_MESSAGE_MAX,
			     &response->length);

	if (!error)
		error = arguments_take_named(
			request->rest,
			&NUMBER("length", &length, response->length, DIAG_MESSAGE_MAX), 1,
			request->why);
	/* Each added byte is the low byte of its offset, so a misplaced one shows. */
	for (; response->length < length; response->length++)
		response->bytes[response->length] = response->length;
	return error;
}

static int define_answer(struct request *request)
{
	struct diag_answer answer = { 0 };
	int error;
	struct diag_node *node = take_node(request, &error);

	if (!node)
		return error;
	error = take_hex(request, "the prefix", answer.prefix, DIAG_PREFIX_MAX,
			 &answer.prefix_length);
	if (error)
		return error;
	answer.echo = argument_take_word(&request->rest, "echo");
	if (answer.echo || argument_take_word(&request->rest, "silent"))
		error = request_end(request);
	else
		error = parse_response(request, &answer.response);
	if (!error && diag_add_answer(node, &answer))
		return why_set(request->why, -ENOSPC, "the node has %d answers already",
			       DIAG_ANSWERS);
	return error;
}

static int show_requests(struct request *request)
{
	char hex[2 * DIAG_MESSAGE_MAX + 1];
	int error;
	const struct diag_node *node = take_node(request, &error);

	if (!node)
		return error;
	error = request_end(request);
	if (!error)
		evbuffer_add_printf(request->out, "count=%" PRIu64 "\nlast=%s\n", node->requests,
				    text_from_bytes(hex, sizeof(hex), node->request.bytes,
						    node->request.length, ""));
	return error;
}

const struct verb slave_verbs[] = {
	{ "slave",
	  "FRAME [checksum=classic|enhanced] [counter=BYTE|ramp=BYTE] [step=N] "
	  "[min=N] [max=N] | off",
	  "Let a LIN slave answer an ID (10#0A0B) or no longer (10#R), or remove all",
	  define_slave },
	{ "node",
	  "NAD [supplier=N] [function=N] [variant=N] [serial=N] [pending=N] [delay=MS] "
	  "[bad-sequence=N] [stop-after=N] [silent=on] | NAD off",
	  "Make, change or remove a diagnostic LIN node", define_node },
	{ "answer", "NAD PREFIX HEX [length=N] | NAD PREFIX echo|silent",
	  "Give a node its response to requests that start with PREFIX", define_answer },
	{ "requests", "NAD", "Show how many requests a node has had, and the last", show_requests },
	{ 0 },
};
