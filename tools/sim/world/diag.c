#include "sim/world/diag.h"

#include <errno.h>
#include <string.h>

#define NAD_FUNCTIONAL 0x7E
#define NAD_WILDCARD   0x7F
#define ANY_SUPPLIER   0x7FFF
#define ANY_FUNCTION   0xFFFF

/* The protocol control byte: a type, and a length or a sequence number. */
#define PCI_TYPE	0xF0
#define PCI_VALUE	0x0F
#define PCI_SINGLE	0x00
#define PCI_FIRST	0x10
#define PCI_CONSECUTIVE 0x20
#define PAYLOAD		6 /* and one less in a first frame */

#define READ_BY_IDENTIFIER	  0xB2
#define IDENTIFIER_PRODUCT	  0
#define IDENTIFIER_SERIAL	  1
#define POSITIVE		  0x40
#define NEGATIVE		  0x7F
#define SERVICE_NOT_SUPPORTED	  0x11
#define SUBFUNCTION_NOT_SUPPORTED 0x12
#define RESPONSE_PENDING	  0x78

int diag_add_answer(struct diag_node *node, const struct diag_answer *answer)
{
	size_t i = 0;

	while (i < node->answer_count &&
	       (node->answers[i].prefix_length != answer->prefix_length ||
		memcmp(node->answers[i].prefix, answer->prefix, answer->prefix_length) != 0))
		i++;
	if (i == DIAG_ANSWERS)
		return -ENOSPC;
	node->answers[i] = *answer;
	node->answer_count = MAX(node->answer_count, i + 1);
	return 0;
}

/* The longest prefix wins. */
static const struct diag_answer *find_answer(const struct diag_node *node)
{
	const struct diag_answer *best = NULL;

	for (size_t i = 0; i < node->answer_count; i++) {
		const struct diag_answer *answer = &node->answers[i];

		if (answer->prefix_length <= node->request.length &&
		    !memcmp(answer->prefix, node->request.bytes, answer->prefix_length) &&
		    (!best || answer->prefix_length > best->prefix_length))
			best = answer;
	}
	return best;
}

static void append(struct diag_message *message, size_t size, uint64_t value)
{
	put_le(message->bytes + message->length, size, value);
	message->length += size;
}

static void refuse(struct diag_node *node, uint8_t reason)
{
	append(&node->response, 1, NEGATIVE);
	append(&node->response, 1, node->request.bytes[0]);
	append(&node->response, 1, reason);
}

static void read_by_identifier(struct diag_node *node)
{
	const struct diag_settings *settings = &node->settings;
	const uint8_t *request = node->request.bytes;
	uint64_t supplier = get_le(request + 2, 2), function = get_le(request + 4, 2);
	struct diag_message *response = &node->response;

	if ((supplier != ANY_SUPPLIER && supplier != settings->supplier) ||
	    (function != ANY_FUNCTION && function != settings->function))
		return;
	if (request[1] == IDENTIFIER_PRODUCT) {
		append(response, 1, READ_BY_IDENTIFIER + POSITIVE);
		append(response, 2, settings->supplier);
		append(response, 2, settings->function);
		append(response, 1, settings->variant);
	} else if (request[1] == IDENTIFIER_SERIAL) {
		append(response, 1, READ_BY_IDENTIFIER + POSITIVE);
		append(response, 4, settings->serial);
	} else {
		refuse(node, SUBFUNCTION_NOT_SUPPORTED);
	}
}

static void serve(struct diag_node *node, uint64_t now)
{
	const struct diag_answer *answer;

	node->request = node->arriving;
	node->requests++;
	node->arriving.length = node->sent = node->frames_sent = 0;
	node->pending = node->settings.pending;
	node->ready_at = now + node->settings.delay;

	answer = find_answer(node);
	if (answer && answer->echo) {
		node->response = node->request;
		node->response.bytes[0] += POSITIVE;
	} else if (answer) {
		node->response = answer->response;
	} else if (node->request.bytes[0] == READ_BY_IDENTIFIER &&
		   node->request.length == PAYLOAD) {
		read_by_identifier(node);
	} else {
		refuse(node, SERVICE_NOT_SUPPORTED);
	}
}

/* Returns where the frame's part of the request starts, or 0 if the frame breaks the rules. */
static size_t accept_frame(struct diag_node *node, const uint8_t *data)
{
	uint8_t type = data[1] & PCI_TYPE, value = data[1] & PCI_VALUE;
	size_t *length = &node->arriving.length;

	if (type == PCI_CONSECUTIVE)
		return *length && value == (node->frames_received & PCI_VALUE) ? 2 : 0;
	node->received = node->frames_received = 0;
	*length = type == PCI_FIRST ? value << 8 | data[2] : value;
	if (type == PCI_FIRST)
		return *length > PAYLOAD ? 3 : 0;
	return type == PCI_SINGLE && *length && *length <= PAYLOAD ? 2 : 0;
}

void diag_hear(struct diag_node *node, const uint8_t data[FRAME_DATA_MAX], uint64_t now)
{
	size_t start = 0, count;

	/* A functional request gets no response, and leaves a transfer alone. Any other ends it. */
	if (!node->nad || data[0] == NAD_FUNCTIONAL)
		return;
	node->response.length = 0;
	if (data[0] == node->nad || data[0] == NAD_WILDCARD)
		start = accept_frame(node, data);
	if (!start) {
		node->arriving.length = 0;
		return;
	}
	count = MIN(FRAME_DATA_MAX - start, node->arriving.length - node->received);
	memcpy(node->arriving.bytes + node->received, data + start, count);
	node->received += count;
	node->frames_received++;
	if (node->received == node->arriving.length)
		serve(node, now);
}

static void next_segment(struct diag_node *node, uint8_t *data)
{
	struct diag_message *response = &node->response;
	size_t number = node->frames_sent++;
	size_t start = 2, count;

	if (response->length <= PAYLOAD) {
		data[1] = PCI_SINGLE | response->length;
	} else if (!number) {
		data[1] = PCI_FIRST | response->length >> 8;
		data[start++] = response->length;
	} else {
		number += number == node->settings.bad_sequence;
		data[1] = PCI_CONSECUTIVE | (number & PCI_VALUE);
	}
	count = MIN(FRAME_DATA_MAX - start, response->length - node->sent);
	memcpy(data + start, response->bytes + node->sent, count);
	node->sent += count;
	if (node->sent == response->length || node->frames_sent == node->settings.stop_after)
		response->length = 0;
}

bool diag_respond(struct diag_node *node, uint8_t data[FRAME_DATA_MAX], uint64_t now)
{
	const uint8_t wait[] = { PCI_SINGLE | 3, NEGATIVE, node->request.bytes[0],
				 RESPONSE_PENDING };

	if (!node->response.length || node->settings.silent || now < node->ready_at)
		return false;
	memset(data, 0xFF, FRAME_DATA_MAX);
	data[0] = node->nad;
	if (node->pending) {
		node->pending--;
		node->ready_at = now + node->settings.delay;
		memcpy(data + 1, wait, sizeof(wait));
	} else {
		next_segment(node, data);
	}
	return true;
}
