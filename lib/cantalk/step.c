#include "cantalk/step.h"

#include <errno.h>
#include <string.h>

#include "pcanlin/util.h"

/* What a queued frame may take to go out, on a bus at 10 kbit/s or a serial bridge at 9600 baud. */
#define FRAME_TIME_US 20000

/* More old frames than a socket holds: a node that keeps talking must not hold up a request. */
#define MAX_LEFTOVERS 4096

struct collection {
	uint64_t waiting, begun;
	int64_t open_until;
	int64_t deadlines[CANTALK_NODES];
};

struct cantalk_group cantalk_alone(unsigned int node)
{
	return (struct cantalk_group){ .to = node, .nodes = BIT(node), .alone = true };
}

bool cantalk_next_group(const struct cantalk_client *client, uint64_t *nodes,
			struct cantalk_group *group)
{
	unsigned int node;

	if (*nodes && *nodes == client->nodes && client->broadcast) {
		*group = (struct cantalk_group){ .to = CANTALK_BROADCAST, .nodes = *nodes };
		*nodes = 0;
		return true;
	}
	if (!cantalk_next_node(nodes, &node))
		return false;
	*group = cantalk_alone(node);
	return true;
}

void cantalk_progress(const struct cantalk_client *client, const char *stage, size_t done,
		      size_t total)
{
	if (client->progress)
		client->progress(client->context, stage, done, total);
}

void cantalk_fail(struct cantalk_client *client, struct cantalk_step *step, uint64_t nodes,
		  enum cantalk_fault fault)
{
	unsigned int node;

	step->group.nodes &= ~nodes;
	for (nodes &= cantalk_healthy(client); cantalk_next_node(&nodes, &node);)
		client->outcomes[node] = (struct cantalk_outcome){
			.fault = fault,
			.service = step->service,
			.address = step->address,
		};
}

uint64_t cantalk_forgive_unknown(struct cantalk_client *client, uint64_t nodes)
{
	uint64_t forgiven = 0;
	unsigned int node;

	while (cantalk_next_node(&nodes, &node)) {
		struct cantalk_outcome *outcome = &client->outcomes[node];

		if (outcome->fault == CANTALK_FAULT_REFUSED &&
		    outcome->result == CANTALK_UNKNOWN_SERVICE) {
			outcome->fault = CANTALK_FAULT_NONE;
			forgiven |= BIT(node);
		}
	}
	return forgiven;
}

static int receive_any(struct cantalk_client *client, struct cantalk_frame *frame, int64_t deadline)
{
	int error = client->bus_error;

	if (!error)
		error = client->bus->receive(client->bus, frame, deadline);
	if (error != -ETIMEDOUT)
		client->bus_error = error;
	return error;
}

int cantalk_receive(struct cantalk_client *client, const struct cantalk_step *step,
		    struct cantalk_frame *frame, int64_t deadline)
{
	/* Frames that wait when the time is up still count: this process may have been the slow
	 * one. */
	for (unsigned int overdue = 0; overdue < MAX_LEFTOVERS;) {
		int error = receive_any(client, frame, deadline);
		int node = error ? error : cantalk_sender(frame);

		if (error)
			return error;
		if (node >= 0 && frame->length && frame->data[0] == step->service &&
		    (step->group.to == CANTALK_BROADCAST || step->group.to == (unsigned int)node))
			return node;
		overdue += client->bus->now(client->bus) >= deadline;
	}
	return -ETIMEDOUT;
}

/* Replies do not say which request they answer, so none from before a request may stay around. */
static void discard_leftovers(struct cantalk_client *client)
{
	struct cantalk_frame frame;

	for (unsigned int i = 0; i < MAX_LEFTOVERS; i++)
		if (receive_any(client, &frame, 0))
			return;
}

void cantalk_send(struct cantalk_client *client, struct cantalk_step *step, const uint8_t *bytes,
		  size_t count)
{
	struct cantalk_frame frame = {
		.id = (uint16_t)(CANTALK_REQUEST_ID | step->group.to << CANTALK_NODE_SHIFT),
		.length = (uint8_t)(1 + count),
		.data = { step->service },
	};

	/* What is meant for node 0 alone would reach all the others too. */
	if (step->group.alone && step->group.to == CANTALK_BROADCAST && client->nodes != BIT(0))
		cantalk_fail(client, step, BIT(0), CANTALK_FAULT_NODE_ZERO);
	if (!step->group.nodes && !step->open)
		return;
	if (count)
		memcpy(frame.data + 1, bytes, count);
	if (!step->sent++)
		discard_leftovers(client);
	if (!client->bus_error)
		client->bus_error = client->bus->send(client->bus, &frame);
}

void cantalk_send_numbered(struct cantalk_client *client, struct cantalk_step *step, uint8_t number,
			   const uint8_t *bytes, size_t count)
{
	uint8_t fields[1 + CANTALK_PAYLOAD] = { number };

	memcpy(fields + 1, bytes, count);
	cantalk_send(client, step, fields, 1 + count);
}

void cantalk_send_address(struct cantalk_client *client, struct cantalk_step *step,
			  const uint8_t *word)
{
	uint8_t fields[CANTALK_ADDRESS_SIZE + CANTALK_WORD];

	put_le(fields, CANTALK_ADDRESS_SIZE, step->address);
	if (word)
		memcpy(fields + CANTALK_ADDRESS_SIZE, word, CANTALK_WORD);
	cantalk_send(client, step, fields, word ? sizeof(fields) : CANTALK_ADDRESS_SIZE);
}

void cantalk_send_block(struct cantalk_client *client, struct cantalk_step *step, size_t size)
{
	uint8_t fields[CANTALK_ADDRESS_SIZE + 1] = { [CANTALK_ADDRESS_SIZE] = (uint8_t)size };

	put_le(fields, CANTALK_ADDRESS_SIZE, step->address);
	cantalk_send_numbered(client, step, 0, fields, sizeof(fields));
}

/* A node that nobody expected has answered. */
static void admit(struct cantalk_client *client, struct cantalk_step *step,
		  struct collection *collection, unsigned int node)
{
	client->nodes |= BIT(node);
	if (step->open) {
		step->group.nodes |= BIT(node);
		collection->waiting |= BIT(node);
	} else {
		cantalk_fail(client, step, BIT(node), CANTALK_FAULT_LATECOMER);
	}
}

static enum cantalk_verdict judge_plain(uint8_t result, bool begun)
{
	return result == CANTALK_DONE ? CANTALK_VERDICT_DONE : CANTALK_VERDICT_REFUSED;
}

static void take_reply(struct cantalk_client *client, struct cantalk_step *step,
		       struct collection *collection, unsigned int node,
		       const struct cantalk_frame *frame)
{
	bool begun = collection->begun & BIT(node);
	enum cantalk_verdict verdict;

	if (step->replies)
		step->replies[node] = *frame;
	/* The reply to service 24 is not documented, and might well be the service alone. */
	if (frame->length < CANTALK_HEADER) {
		if (step->service != CANTALK_HEED_BROADCASTS)
			cantalk_fail(client, step, BIT(node), CANTALK_FAULT_SHORT);
		collection->waiting &= ~BIT(node);
		return;
	}
	verdict = (step->judge ? step->judge : judge_plain)(frame->data[1], begun);
	if (verdict == CANTALK_VERDICT_BEGUN && !begun) {
		collection->begun |= BIT(node);
		collection->deadlines[node] = client->bus->now(client->bus) + step->finish_time;
	}
	if (verdict == CANTALK_VERDICT_REFUSED) {
		cantalk_fail(client, step, BIT(node), CANTALK_FAULT_REFUSED);
		client->outcomes[node].result = frame->data[1];
	}
	if (verdict == CANTALK_VERDICT_DONE || verdict == CANTALK_VERDICT_REFUSED)
		collection->waiting &= ~BIT(node);
}

static int64_t last_deadline(const struct collection *collection)
{
	int64_t deadline = collection->open_until;
	uint64_t nodes = collection->waiting;
	unsigned int node;

	while (cantalk_next_node(&nodes, &node))
		deadline = MAX(deadline, collection->deadlines[node]);
	return deadline;
}

void cantalk_collect(struct cantalk_client *client, struct cantalk_step *step)
{
	int64_t deadline = client->bus->now(client->bus) + client->settings.timeout +
			   step->extra_time + (int64_t)step->sent * FRAME_TIME_US;
	struct collection collection = {
		.waiting = step->group.nodes,
		.open_until = step->open ? deadline : 0,
	};
	struct cantalk_frame frame;

	step->sent = 0;
	for (size_t i = 0; i < CANTALK_NODES; i++)
		collection.deadlines[i] = deadline;
	for (unsigned int overdue = 0; overdue < MAX_LEFTOVERS;) {
		int node = -ENOMSG;

		deadline = last_deadline(&collection);
		if (collection.waiting || step->open)
			node = cantalk_receive(client, step, &frame, deadline);
		if (node < 0)
			break;
		if (!(client->nodes & BIT(node)))
			admit(client, step, &collection, (unsigned int)node);
		if (collection.waiting & BIT(node))
			take_reply(client, step, &collection, (unsigned int)node, &frame);
		overdue += client->bus->now(client->bus) >= deadline;
	}
	if (client->bus_error)
		cantalk_fail(client, step, client->nodes, CANTALK_FAULT_STOPPED);
	cantalk_fail(client, step, collection.waiting & collection.begun, CANTALK_FAULT_UNFINISHED);
	cantalk_fail(client, step, collection.waiting, CANTALK_FAULT_SILENT);
}
