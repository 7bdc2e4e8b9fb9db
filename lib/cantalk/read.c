/* Reads a node's memory by blocks or by words, and tries again when frames get lost. */
#include <string.h>

#include "cantalk/step.h"
#include "pcanlin/util.h"

#define FRAMES_IN_A_BLOCK (CANTALK_MAX_BLOCK / CANTALK_PAYLOAD)

/* With a single frame, a repeated reply could not be told from the reply to the next request. */
#define SMALLEST_BLOCK (2 * CANTALK_PAYLOAD)

struct reading {
	unsigned int node;
	uint32_t address; /* even */
	size_t size;	  /* even; an attempt lowers it to what it asks for */
	uint8_t data[CANTALK_MAX_BLOCK];
};

static struct cantalk_step step_for(const struct reading *reading, uint8_t service)
{
	return (struct cantalk_step){
		.group = cantalk_alone(reading->node),
		.service = service,
		.address = reading->address,
	};
}

static int receive_within(struct cantalk_client *client, const struct cantalk_step *step,
			  struct cantalk_frame *frame, int64_t time)
{
	return cantalk_receive(client, step, frame, client->bus->now(client->bus) + time);
}

/* Lets replies pass until the node has been quiet for a time, or has said more than it can owe. */
static void settle(struct cantalk_client *client, const struct cantalk_step *step, int64_t quiet)
{
	unsigned int owed = (client->settings.retries + 2) * FRAMES_IN_A_BLOCK;
	struct cantalk_frame frame;

	while (owed && receive_within(client, step, &frame, quiet) >= 0)
		owed--;
}

static void read_word(struct cantalk_client *client, struct cantalk_step *step,
		      struct reading *reading)
{
	struct cantalk_frame replies[CANTALK_NODES];
	const struct cantalk_frame *reply = &replies[reading->node];

	reading->size = CANTALK_WORD;
	step->replies = replies;
	cantalk_send_address(client, step, NULL);
	cantalk_collect(client, step);
	step->replies = NULL;
	if (!step->group.nodes)
		return;
	if (reply->length < CANTALK_HEADER + CANTALK_WORD)
		cantalk_fail(client, step, step->group.nodes, CANTALK_FAULT_SHORT);
	else
		memcpy(reading->data, reply->data + CANTALK_HEADER, CANTALK_WORD);
}

static enum cantalk_fault check_frame(const struct cantalk_frame *frame, size_t number,
				      size_t count)
{
	if (frame->length < CANTALK_HEADER)
		return CANTALK_FAULT_SHORT;
	if (frame->data[1] > FRAMES_IN_A_BLOCK)
		return CANTALK_FAULT_REFUSED;
	if (frame->data[1] != number)
		return frame->data[1] > number ? CANTALK_FAULT_MISSING : CANTALK_FAULT_REPEATED;
	return frame->length < CANTALK_HEADER + count ? CANTALK_FAULT_SHORT : CANTALK_FAULT_NONE;
}

static void read_block(struct cantalk_client *client, struct cantalk_step *step,
		       struct reading *reading)
{
	enum cantalk_fault fault = CANTALK_FAULT_NONE;
	struct cantalk_frame frame = { 0 };

	reading->size = MIN(reading->size, client->settings.block);
	cantalk_send_block(client, step, reading->size);
	if (!step->group.nodes)
		return;
	for (size_t done = 0; done < reading->size && !fault; done += CANTALK_PAYLOAD) {
		size_t count = MIN(reading->size - done, CANTALK_PAYLOAD);

		if (receive_within(client, step, &frame, client->settings.timeout) < 0)
			fault = done ? CANTALK_FAULT_MISSING : CANTALK_FAULT_SILENT;
		else
			fault = check_frame(&frame, done / CANTALK_PAYLOAD + 1, count);
		memcpy(reading->data + done, frame.data + CANTALK_HEADER, count);
	}
	if (client->bus_error)
		cantalk_fail(client, step, client->nodes, CANTALK_FAULT_STOPPED);
	else if (fault)
		cantalk_fail(client, step, step->group.nodes, fault);
	if (fault == CANTALK_FAULT_REFUSED)
		client->outcomes[reading->node].result = frame.data[1];
}

static bool is_damage(enum cantalk_fault fault)
{
	return fault == CANTALK_FAULT_MISSING || fault == CANTALK_FAULT_REPEATED ||
	       fault == CANTALK_FAULT_SHORT;
}

/* Frames go missing where a burst overruns a buffer on its way, as in a serial bridge. */
static void shorten_blocks(struct cantalk_settings *settings)
{
	unsigned int half = settings->block / 2 / CANTALK_PAYLOAD * CANTALK_PAYLOAD;

	settings->block = MIN(settings->block, MAX(half, SMALLEST_BLOCK));
}

static enum cantalk_fault read_patiently(struct cantalk_client *client, struct reading *reading,
					 uint8_t service, unsigned int retries)
{
	enum cantalk_fault *fault = &client->outcomes[reading->node].fault;
	int64_t silence = 0;

	for (;;) {
		struct cantalk_step step = step_for(reading, service);

		*fault = CANTALK_FAULT_NONE;
		(service == CANTALK_READ_WORD ? read_word : read_block)(client, &step, reading);
		if (*fault == CANTALK_FAULT_MISSING)
			shorten_blocks(&client->settings);
		/*
		 * A block must end before the next request. And after a silence this reply may be a
		 * late one, with another on its way that would pass for the next address.
		 */
		if (*fault == CANTALK_FAULT_SILENT)
			silence += client->settings.timeout;
		else if (silence || is_damage(*fault))
			settle(client, &step, silence + client->settings.timeout);
		if ((*fault != CANTALK_FAULT_SILENT && !is_damage(*fault)) || !retries--)
			return *fault;
	}
}

static enum cantalk_fault read_aligned(struct cantalk_client *client, struct reading *reading)
{
	unsigned int retries = client->settings.retries;
	uint64_t node = BIT(reading->node);
	enum cantalk_fault fault;

	if (reading->size > CANTALK_WORD && !(client->without_blocks & node)) {
		fault = read_patiently(client, reading, CANTALK_READ_BLOCK, retries);
		if (fault == CANTALK_FAULT_SILENT && !(client->with_blocks & node)) {
			/* An old monitor may ignore what it does not know: ask for one word. */
			retries = 0;
		} else if (!cantalk_forgive_unknown(client, node)) {
			client->with_blocks |= node;
			return fault;
		}
		client->without_blocks |= node;
	}
	return read_patiently(client, reading, CANTALK_READ_WORD, retries);
}

size_t cantalk_read_some(struct cantalk_client *client, unsigned int node, uint32_t address,
			 uint8_t *data, size_t size)
{
	size_t skip = address % CANTALK_WORD;
	struct reading reading = {
		.node = node,
		.address = address - (uint32_t)skip,
		.size = roundup(skip + size, CANTALK_WORD),
	};

	if (client->outcomes[node].fault || read_aligned(client, &reading))
		return 0;
	size = MIN(size, reading.size - skip);
	memcpy(data, reading.data + skip, size);
	return size;
}

bool cantalk_read(struct cantalk_client *client, unsigned int node, uint32_t address, uint8_t *data,
		  size_t size)
{
	for (size_t done = 0, count; done < size; done += count) {
		count = cantalk_read_some(client, node, address + (uint32_t)done, data + done,
					  size - done);
		if (!count)
			return false;
		if (size > CANTALK_MAX_BLOCK)
			cantalk_progress(client, "reading", done + count, size);
	}
	return true;
}
