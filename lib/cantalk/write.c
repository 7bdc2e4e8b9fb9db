/* Writes RAM by blocks or by words. */
#include "cantalk/step.h"
#include "pcanlin/util.h"

static enum cantalk_verdict judge_block_start(uint8_t result, bool begun)
{
	if (result == CANTALK_ACKNOWLEDGED)
		return CANTALK_VERDICT_SKIP;
	return result == CANTALK_DONE ? CANTALK_VERDICT_DONE : CANTALK_VERDICT_REFUSED;
}

static enum cantalk_verdict judge_block_end(uint8_t result, bool begun)
{
	if (result == CANTALK_DONE)
		return CANTALK_VERDICT_SKIP;
	return result == CANTALK_ACKNOWLEDGED ? CANTALK_VERDICT_DONE : CANTALK_VERDICT_REFUSED;
}

static void write_block(struct cantalk_client *client, struct cantalk_group group, uint32_t address,
			const uint8_t *data, size_t size)
{
	struct cantalk_step step = {
		.group = group,
		.service = CANTALK_WRITE_BLOCK,
		.address = address,
		.judge = judge_block_start,
	};
	uint8_t number = 1;

	cantalk_send_block(client, &step, size);
	cantalk_collect(client, &step);
	client->without_blocks |= cantalk_forgive_unknown(client, group.nodes);

	for (size_t done = 0; done < size; done += CANTALK_PAYLOAD)
		cantalk_send_numbered(client, &step, number++, data + done,
				      MIN(size - done, CANTALK_PAYLOAD));
	step.judge = judge_block_end;
	cantalk_collect(client, &step);
}

static void write_word(struct cantalk_client *client, struct cantalk_group group, uint32_t address,
		       const uint8_t *word)
{
	struct cantalk_step step = {
		.group = group,
		.service = CANTALK_WRITE_WORD,
		.address = address,
	};

	cantalk_send_address(client, &step, word);
	cantalk_collect(client, &step);
}

/* At most one block, with an even address and size. */
static void write_piece(struct cantalk_client *client, uint32_t address, const uint8_t *data,
			size_t size)
{
	struct cantalk_group group;
	uint64_t nodes =
		size > CANTALK_WORD ? cantalk_healthy(client) & ~client->without_blocks : 0;

	while (cantalk_next_group(client, &nodes, &group))
		write_block(client, group, address, data, size);

	for (uint32_t done = 0; done < size; done += CANTALK_WORD) {
		nodes = cantalk_healthy(client);
		if (size > CANTALK_WORD)
			nodes &= client->without_blocks;
		while (cantalk_next_group(client, &nodes, &group))
			write_word(client, group, address + done, data + done);
	}
}

/* Each node has its own value in the other half of the word, so this is never a broadcast. */
static void write_byte(struct cantalk_client *client, uint32_t address, uint8_t byte)
{
	uint32_t start = address - address % CANTALK_WORD;
	uint64_t nodes = cantalk_healthy(client);
	uint8_t word[CANTALK_WORD];
	unsigned int node;

	while (cantalk_next_node(&nodes, &node)) {
		if (!cantalk_read(client, node, start, word, sizeof(word)))
			continue;
		word[address - start] = byte;
		write_word(client, cantalk_alone(node), start, word);
	}
}

void cantalk_write(struct cantalk_client *client, uint32_t address, const uint8_t *data,
		   size_t size)
{
	for (size_t done = 0, count; done < size && cantalk_healthy(client); done += count) {
		uint32_t at = address + (uint32_t)done;
		size_t left = size - done;

		if (at % CANTALK_WORD || left == 1) {
			count = 1;
			write_byte(client, at, data[done]);
		} else {
			count = MIN(left - left % CANTALK_WORD, client->settings.block);
			write_piece(client, at, data + done, count);
		}
		cantalk_progress(client, "writing", done + count, size);
	}
}
