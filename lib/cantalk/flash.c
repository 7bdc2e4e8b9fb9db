/* Erases flash, puts an image into it by download or by words, and reads it back. */
#include <string.h>

#include "cantalk/step.h"
#include "pcanlin/util.h"

#define BLANK 0xFF

/*
 * Nothing answers the frames that fill a buffer, so only this bounds a burst: 86 frames fit any
 * socket and the queue of a serial bridge, however large the node says its buffer is.
 */
#define MAX_FILL 512U

/* How long a flash word is given on a node that is known to send no result for it. */
#define WORD_TIME_US 20000

/* A segment, widened to whole words with the bytes that the node already has beside it. */
struct span {
	const struct cantalk_segment *segment;
	uint32_t start, end;
	uint8_t before, after;
	size_t done, total; /* of the image, where this span starts */
};

static struct span span_of(const struct cantalk_segment *segment)
{
	return (struct span){
		.segment = segment,
		.start = segment->address - segment->address % CANTALK_WORD,
		.end = roundup(segment->address + segment->size, CANTALK_WORD),
	};
}

static void span_copy(const struct span *span, uint32_t address, uint8_t *bytes, size_t count)
{
	const struct cantalk_segment *segment = span->segment;

	for (size_t i = 0; i < count; i++, address++) {
		if (address < segment->address)
			bytes[i] = span->before;
		else if (address - segment->address >= segment->size)
			bytes[i] = span->after;
		else
			bytes[i] = segment->data[address - segment->address];
	}
}

static void span_progress(const struct cantalk_client *client, const struct span *span,
			  uint32_t address)
{
	cantalk_progress(client, "flashing",
			 span->done + MIN(address - span->start, span->segment->size), span->total);
}

static void mismatch(struct cantalk_client *client, unsigned int node, uint8_t service,
		     uint32_t address, uint8_t expected, uint8_t found)
{
	client->outcomes[node] = (struct cantalk_outcome){
		.fault = CANTALK_FAULT_MISMATCH,
		.service = service,
		.address = address,
		.expected = expected,
		.found = found,
	};
}

/* Returns how many bytes it found equal, or 0 after a failure. */
static size_t compare_some(struct cantalk_client *client, unsigned int node, uint32_t address,
			   const uint8_t *expected, size_t size)
{
	uint8_t found[CANTALK_MAX_BLOCK];
	size_t count = cantalk_read_some(client, node, address, found, MIN(size, sizeof(found)));

	for (uint32_t i = 0; i < count; i++) {
		if (found[i] != expected[i]) {
			mismatch(client, node, CANTALK_DOWNLOAD, address + i, expected[i],
				 found[i]);
			return 0;
		}
	}
	return count;
}

void cantalk_verify(struct cantalk_client *client, const struct cantalk_image *image)
{
	uint64_t nodes = cantalk_healthy(client);
	size_t total = image->size * (size_t)__builtin_popcountll(nodes), done = 0;
	unsigned int node;

	while (cantalk_next_node(&nodes, &node)) {
		for (size_t i = 0; i < image->count; i++) {
			const struct cantalk_segment *segment = &image->segments[i];
			size_t count = 1;

			for (uint32_t at = 0; at < segment->size && count; at += (uint32_t)count) {
				count = compare_some(client, node, segment->address + at,
						     segment->data + at, segment->size - at);
				done += count;
				cantalk_progress(client, "verifying", done, total);
			}
		}
	}
}

static enum cantalk_verdict judge_flash_word(uint8_t result, bool begun)
{
	if (result == CANTALK_ACKNOWLEDGED)
		return CANTALK_VERDICT_BEGUN;
	return result == CANTALK_DONE ? CANTALK_VERDICT_DONE : CANTALK_VERDICT_REFUSED;
}

static void flash_word(struct cantalk_client *client, struct cantalk_group group, uint32_t address,
		       const uint8_t *word)
{
	bool result_expected = group.nodes & ~client->without_flash_result;
	struct cantalk_step step = {
		.group = group,
		.service = CANTALK_FLASH_WORD,
		.address = address,
		.judge = judge_flash_word,
		.finish_time = result_expected ? client->settings.timeout : WORD_TIME_US,
	};
	unsigned int node;

	cantalk_send_address(client, &step, word);
	cantalk_collect(client, &step);
	while (cantalk_next_node(&group.nodes, &node)) {
		if (client->outcomes[node].fault != CANTALK_FAULT_UNFINISHED)
			continue;
		client->outcomes[node].fault = CANTALK_FAULT_NONE;
		client->without_flash_result |= BIT(node);
		compare_some(client, node, address, word, CANTALK_WORD);
	}
}

static void flash_words(struct cantalk_client *client, uint64_t nodes, const struct span *span)
{
	for (uint32_t address = span->start; address < span->end; address += CANTALK_WORD) {
		uint64_t left = nodes & cantalk_healthy(client);
		struct cantalk_group group;
		uint8_t word[CANTALK_WORD];

		if (!left)
			return;
		span_copy(span, address, word, sizeof(word));
		while (cantalk_next_group(client, &left, &group))
			flash_word(client, group, address, word);
		span_progress(client, span, address + CANTALK_WORD);
	}
}

/* Returns how many bytes every node of the group can take at a time. */
static uint32_t begin_download(struct cantalk_client *client, struct cantalk_step *step)
{
	struct cantalk_frame replies[CANTALK_NODES];
	uint8_t address[CANTALK_ADDRESS_SIZE];
	uint64_t nodes = step->group.nodes;
	uint32_t fill = MAX_FILL;
	unsigned int node;

	put_le(address, sizeof(address), step->address);
	step->replies = replies;
	cantalk_send_numbered(client, step, CANTALK_DOWNLOAD_BEGIN, address, sizeof(address));
	cantalk_collect(client, step);
	step->replies = NULL;
	client->without_download |= cantalk_forgive_unknown(client, nodes);

	for (nodes = step->group.nodes; cantalk_next_node(&nodes, &node);) {
		size_t width = MIN(replies[node].length - CANTALK_HEADER, CANTALK_WORD);
		uint32_t buffer = (uint32_t)get_le(replies[node].data + CANTALK_HEADER, width);

		if (buffer < CANTALK_WORD)
			cantalk_fail(client, step, BIT(node), CANTALK_FAULT_NO_BUFFER);
		else
			fill = MIN(fill, buffer - buffer % CANTALK_WORD);
	}
	return fill;
}

static void fill_buffer(struct cantalk_client *client, struct cantalk_step *step,
			const struct span *span, uint32_t end)
{
	uint8_t last = end == span->end ? CANTALK_DOWNLOAD_FINISH : CANTALK_DOWNLOAD_WRITE;

	for (uint32_t address = step->address; address < end; address += CANTALK_PAYLOAD) {
		uint32_t count = MIN(end - address, CANTALK_PAYLOAD);
		uint8_t bytes[CANTALK_PAYLOAD];

		span_copy(span, address, bytes, count);
		cantalk_send_numbered(client, step,
				      address + count < end ? CANTALK_DOWNLOAD_ADD : last, bytes,
				      count);
	}
}

static void download(struct cantalk_client *client, struct cantalk_group group,
		     const struct span *span)
{
	struct cantalk_step step = {
		.group = group,
		.service = CANTALK_DOWNLOAD,
		.address = span->start,
	};
	uint32_t fill = begin_download(client, &step);

	step.extra_time = client->settings.timeout; /* for the flash to take the buffer */
	while (step.address < span->end && step.group.nodes) {
		uint32_t end = MIN(step.address + fill, span->end);

		fill_buffer(client, &step, span, end);
		cantalk_collect(client, &step);
		span_progress(client, span, end);
		step.address = end;
	}
}

static void flash_span(struct cantalk_client *client, uint64_t nodes, const struct span *span)
{
	uint64_t left = nodes & ~client->without_download;
	struct cantalk_group group;

	while (cantalk_next_group(client, &left, &group))
		download(client, group, span);
	flash_words(client, nodes & client->without_download, span);
}

static void read_edges(struct cantalk_client *client, unsigned int node, struct span *span)
{
	if (span->start < span->segment->address)
		cantalk_read(client, node, span->start, &span->before, 1);
	if (span->end > span->segment->address + span->segment->size)
		cantalk_read(client, node, span->end - 1, &span->after, 1);
}

static void flash_segment(struct cantalk_client *client, struct span span)
{
	struct span spans[CANTALK_NODES];
	uint64_t nodes = cantalk_healthy(client);
	const struct span *previous = NULL;
	bool alike = true;
	unsigned int node;

	while (cantalk_next_node(&nodes, &node)) {
		read_edges(client, node, &span);
		if (client->outcomes[node].fault)
			continue;
		if (previous && (span.before != previous->before || span.after != previous->after))
			alike = false;
		spans[node] = span;
		previous = &spans[node];
	}
	nodes = cantalk_healthy(client);
	if (alike && previous) {
		flash_span(client, nodes, previous);
		return;
	}
	while (cantalk_next_node(&nodes, &node))
		flash_span(client, BIT(node), &spans[node]);
}

void cantalk_flash(struct cantalk_client *client, const struct cantalk_image *image)
{
	size_t done = 0;

	for (size_t i = 0; i < image->count; i++) {
		struct span span = span_of(&image->segments[i]);

		span.done = done;
		span.total = image->size;
		flash_segment(client, span);
		done += image->segments[i].size;
	}
}

static void erase_by_size(struct cantalk_client *client, const struct cantalk_image *image,
			  uint32_t sector_size)
{
	uint32_t erased_to = 0;
	size_t done = 0;

	for (size_t i = 0; i < image->count; done += image->segments[i++].size) {
		struct span span = span_of(&image->segments[i]);

		while (MAX(span.start, erased_to) < span.end && cantalk_healthy(client)) {
			uint32_t address = MAX(span.start, erased_to);
			uint64_t nodes = cantalk_healthy(client);
			struct cantalk_group group;

			cantalk_progress(client, "erasing", done + address - span.start,
					 image->size);
			while (cantalk_next_group(client, &nodes, &group))
				cantalk_erase_sector(client, group, address);
			erased_to = address - address % sector_size + sector_size;
		}
	}
}

static void erase_where_used(struct cantalk_client *client, unsigned int node,
			     const struct span *span)
{
	uint32_t address = span->start, erased = CANTALK_NO_ADDRESS;

	while (address < span->end && !client->outcomes[node].fault) {
		uint8_t found[CANTALK_MAX_BLOCK];
		size_t count = cantalk_read_some(client, node, address, found,
						 MIN(span->end - address, sizeof(found)));
		uint32_t blank = 0;

		while (blank < count && found[blank] == BLANK)
			blank++;
		address += blank - blank % CANTALK_WORD;
		cantalk_progress(client, "erasing", span->done + address - span->start,
				 span->total);
		if (blank == count)
			continue;
		if (address == erased) {
			mismatch(client, node, CANTALK_ERASE, address + blank % CANTALK_WORD, BLANK,
				 found[blank]);
			return;
		}
		erased = address;
		cantalk_erase_sector(client, cantalk_alone(node), address);
	}
}

void cantalk_erase_image(struct cantalk_client *client, const struct cantalk_image *image,
			 uint32_t sector_size)
{
	uint64_t nodes = cantalk_healthy(client);
	unsigned int node;

	if (sector_size) {
		erase_by_size(client, image, sector_size);
		return;
	}
	while (cantalk_next_node(&nodes, &node)) {
		size_t done = 0;

		for (size_t i = 0; i < image->count; done += image->segments[i++].size) {
			struct span span = span_of(&image->segments[i]);

			span.done = done;
			span.total = image->size;
			erase_where_used(client, node, &span);
		}
	}
}
