#include "cantalk/simnode.h"

#include <string.h>

#include "pcanlin/util.h"

#define TO_NODE	  0x406U
#define FROM_NODE 0x606U

#define ERASE_TIME_US 20000
#define WORD_TIME_US  10

enum {
	DONE = 0x00,
	ACKNOWLEDGED = 0x01,
	ERROR = 0x10,
	PROTOCOL_ERROR = 0x20,
	WRONG_SIZE = 0x22,
	OVERFLOW = 0x24,
	UNKNOWN_SERVICE = 0x31,
	NOT_EMPTY = 0x42,
	PROTECTED = 0x43,
	ANSWERED = -1, /* from a service that has said all there is to say */
};

enum {
	BEGIN = 1,
	ADD,
	WRITE,
	FINISH
};

struct request {
	uint8_t service;
	const uint8_t *fields;
	size_t count; /* of bytes in fields */
	int64_t delay;
};

void simnode_init(struct simnode *node, const struct simnode_config *config)
{
	memset(node, 0, sizeof(*node));
	memset(node->memory, 0xFF, SIMNODE_RAM);
	node->config = *config;
}

static int reply(struct simnode *node, const struct request *request, uint8_t first,
		 const uint8_t *rest, size_t count)
{
	const struct simnode_config *config = &node->config;
	struct cantalk_frame frame = {
		.id = (uint16_t)(FROM_NODE + config->number * 8),
		.length = (uint8_t)(2 + count),
		.data = { request->service, first },
	};

	if (count)
		memcpy(frame.data + 2, rest, count);
	if (++node->sent != config->faults.drop)
		config->emit(config->context, &frame, request->delay);
	if (node->sent == config->faults.repeat)
		config->emit(config->context, &frame, 0);
	return ANSWERED;
}

static uint32_t address_at(const uint8_t *field)
{
	return field[0] + field[1] * 0x100U + field[2] * 0x10000U;
}

static bool is_within(uint32_t address, uint32_t size, uint32_t start, uint32_t end)
{
	return !(address % 2) && !(size % 2) && size && address >= start && address + size <= end;
}

static int check_flash(uint32_t address, uint32_t size)
{
	if (!is_within(address, size, 0, SIMNODE_RAM))
		return ERROR;
	return address + size > SIMNODE_MONITOR ? PROTECTED : DONE;
}

static int program(struct simnode *node, uint32_t address, const uint8_t *data, uint32_t size)
{
	const struct simnode_faults *faults = &node->config.faults;
	int result = check_flash(address, size);

	if (result != DONE)
		return result;
	for (uint32_t i = 0; i < size; i++)
		if (node->memory[address + i] != 0xFF)
			return NOT_EMPTY;
	for (uint32_t i = 0; i < size; i++)
		if (!faults->has_stuck || faults->stuck != address + i)
			node->memory[address + i] = data[i];
	return DONE;
}

static int read_word(struct simnode *node, struct request *request)
{
	uint32_t address = address_at(request->fields);

	if (!is_within(address, 2, 0, SIMNODE_END))
		return ERROR;
	return reply(node, request, DONE, node->memory + address, 2);
}

static int write_word(struct simnode *node, struct request *request)
{
	uint32_t address = address_at(request->fields);

	if (!is_within(address, 2, SIMNODE_RAM, SIMNODE_END))
		return ERROR;
	memcpy(node->memory + address, request->fields + 3, 2);
	return DONE;
}

static int flash_word(struct simnode *node, struct request *request)
{
	reply(node, request, ACKNOWLEDGED, NULL, 0);
	request->delay = WORD_TIME_US;
	return program(node, address_at(request->fields), request->fields + 3, 2);
}

static int start(struct simnode *node, struct request *request)
{
	if (!is_within(address_at(request->fields), 2, 0, SIMNODE_END))
		return ERROR;
	node->running = true;
	return DONE;
}

static int stop(struct simnode *node, struct request *request)
{
	node->running = false;
	return DONE;
}

static int reset(struct simnode *node, struct request *request)
{
	node->running = node->ignores_broadcasts = false;
	node->state = SIMNODE_IDLE;
	memset(node->memory + SIMNODE_RAM, 0, SIMNODE_END - SIMNODE_RAM);
	return DONE;
}

static int erase(struct simnode *node, struct request *request)
{
	uint32_t size = node->config.sector_size;
	uint32_t address = address_at(request->fields) / size * size;
	int result = check_flash(address, size);

	if (result != DONE)
		return result;
	reply(node, request, DONE, NULL, 0);
	memset(node->memory + address, 0xFF, size);
	node->erasures++;
	request->delay = ERASE_TIME_US;
	return DONE;
}

static int heed_broadcasts(struct simnode *node, struct request *request)
{
	if (request->fields[0] > 1)
		return PROTOCOL_ERROR;
	node->ignores_broadcasts = !request->fields[0];
	return DONE;
}

static int read_block(struct simnode *node, struct request *request)
{
	uint32_t address = address_at(request->fields + 1), size = request->fields[4];

	if (request->fields[0] || !is_within(address, size, 0, SIMNODE_END))
		return ERROR;
	for (uint32_t done = 0; done < size; done += 6)
		reply(node, request, (uint8_t)(done / 6 + 1), node->memory + address + done,
		      MIN(size - done, 6));
	return ANSWERED;
}

static int begin_block(struct simnode *node, const struct request *request)
{
	if (request->count != 5)
		return WRONG_SIZE;
	node->address = address_at(request->fields + 1);
	node->block_size = request->fields[4];
	node->filled = 0;
	if (!is_within(node->address, node->block_size, SIMNODE_RAM, SIMNODE_END))
		return ERROR;
	node->state = SIMNODE_IN_BLOCK;
	return DONE;
}

static int write_block(struct simnode *node, struct request *request)
{
	bool expected = node->state == SIMNODE_IN_BLOCK;
	uint32_t count = (uint32_t)request->count - 1;

	node->state = SIMNODE_IDLE;
	if (!request->fields[0])
		return begin_block(node, request);
	if (!expected || request->fields[0] != node->filled / 6 + 1 ||
	    count != MIN(node->block_size - node->filled, 6))
		return ERROR;
	memcpy(node->memory + node->address + node->filled, request->fields + 1, count);
	node->filled += count;
	if (node->filled == node->block_size)
		return ACKNOWLEDGED;
	node->state = SIMNODE_IN_BLOCK;
	return ANSWERED;
}

static int begin_download(struct simnode *node, const struct request *request)
{
	uint8_t length[] = { node->config.buffer & 0xFF, (uint8_t)(node->config.buffer >> 8) };
	int result =
		request->count == 4 ? check_flash(address_at(request->fields + 1), 2) : WRONG_SIZE;

	node->state = result == DONE ? SIMNODE_IN_DOWNLOAD : SIMNODE_IDLE;
	/* In this service the plain error would mean busy. */
	if (result != DONE)
		return result == ERROR ? PROTOCOL_ERROR : result;
	node->address = address_at(request->fields + 1);
	node->filled = 0;
	return reply(node, request, DONE, length, length[1] ? 2 : 1);
}

static int continue_download(struct simnode *node, struct request *request)
{
	uint32_t count = (uint32_t)request->count - 1;
	int result;

	if (node->state != SIMNODE_IN_DOWNLOAD)
		return node->state == SIMNODE_DOWNLOAD_FAILED ? node->failure : PROTOCOL_ERROR;
	if (!count || count % 2)
		return WRONG_SIZE;
	if (node->filled + count > node->config.buffer)
		return OVERFLOW;
	memcpy(node->buffer + node->filled, request->fields + 1, count);
	node->filled += count;
	if (request->fields[0] == ADD)
		return DONE;
	result = program(node, node->address, node->buffer, node->filled);
	request->delay = node->filled / 2 * WORD_TIME_US;
	node->address += node->filled;
	node->filled = 0;
	return result;
}

static int download(struct simnode *node, struct request *request)
{
	uint8_t step = request->fields[0];
	int result;

	if (step < BEGIN || step > FINISH)
		return PROTOCOL_ERROR;
	if (step == BEGIN)
		return begin_download(node, request);
	result = continue_download(node, request);
	if (result != DONE) {
		node->state = SIMNODE_DOWNLOAD_FAILED;
		node->failure = (uint8_t)result;
	}
	if (step == FINISH)
		node->state = SIMNODE_IDLE;
	return step == ADD ? ANSWERED : result;
}

static const struct service {
	int (*serve)(struct simnode *node, struct request *request);
	uint8_t number;
	uint8_t least, most; /* bytes after the service */
	bool is_block;
} services[] = {
	{ read_word, 0x10, 3, 3, false },  { write_word, 0x11, 5, 5, false },
	{ flash_word, 0x12, 5, 5, false }, { start, 0x20, 3, 3, false },
	{ stop, 0x21, 0, 0, false },	   { reset, 0x22, 0, 0, false },
	{ erase, 0x23, 3, 3, false },	   { heed_broadcasts, 0x24, 1, 1, false },
	{ read_block, 0x30, 5, 5, true },  { write_block, 0x31, 1, 7, true },
	{ download, 0x32, 1, 7, false },
};

static int serve(struct simnode *node, struct request *request)
{
	const struct simnode_config *config = &node->config;

	if (config->faults.refusal && request->service == config->faults.refused_service)
		return config->faults.refusal;
	for (size_t i = 0; i < ARRAY_SIZE(services); i++) {
		const struct service *service = &services[i];

		if (service->number != request->service ||
		    (service->is_block && config->without_blocks))
			continue;
		if (request->count < service->least || request->count > service->most)
			return WRONG_SIZE;
		return service->serve(node, request);
	}
	return UNKNOWN_SERVICE;
}

static bool is_addressed(const struct simnode *node, const struct cantalk_frame *frame)
{
	if (frame->id != TO_NODE)
		return frame->id == TO_NODE + node->config.number * 8;
	return !node->ignores_broadcasts ||
	       (frame->length == 2 && frame->data[0] == 0x24 && frame->data[1] == 0x01);
}

void simnode_receive(struct simnode *node, const struct cantalk_frame *frame)
{
	struct request request = { frame->data[0], frame->data + 1, frame->length - 1U, 0 };
	int result;

	if (!frame->length || !is_addressed(node, frame))
		return;
	if (++node->received == node->config.faults.deaf)
		return;
	result = serve(node, &request);
	if (result != ANSWERED)
		reply(node, &request, (uint8_t)result, NULL, 0);
}
