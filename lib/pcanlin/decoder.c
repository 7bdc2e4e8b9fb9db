/*
 * Finds frames in a stream. STX is not escaped and the checksum is one byte, so a candidate that
 * passes may still be the head of a cut-off frame joined to the start of the next one.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "pcanlin/pcanlin.h"
#include "pcanlin/util.h"

struct pcanlin_decoder {
	enum pcanlin_direction direction;
	uint64_t offset; /* of buffer[start] in the stream */
	size_t start, end;
	uint8_t buffer[512];
};

/* Whether another frame claims some of a candidate's bytes. */
enum rival {
	RIVAL_NONE,
	RIVAL_UNFINISHED,
	RIVAL_VALID,
};

struct pcanlin_decoder *pcanlin_decoder_new(enum pcanlin_direction direction)
{
	struct pcanlin_decoder *decoder = calloc(1, sizeof(*decoder));

	if (decoder)
		decoder->direction = direction;
	return decoder;
}

void pcanlin_decoder_free(struct pcanlin_decoder *decoder)
{
	free(decoder);
}

size_t pcanlin_decoder_held(const struct pcanlin_decoder *decoder)
{
	return decoder->end - decoder->start;
}

void pcanlin_decoder_reset(struct pcanlin_decoder *decoder)
{
	decoder->offset += pcanlin_decoder_held(decoder);
	decoder->start = decoder->end;
}

size_t pcanlin_decoder_push(struct pcanlin_decoder *decoder, const uint8_t *bytes, size_t size)
{
	size_t held = pcanlin_decoder_held(decoder);

	size = MIN(size, sizeof(decoder->buffer) - held);
	memmove(decoder->buffer, decoder->buffer + decoder->start, held);
	if (size)
		memcpy(decoder->buffer + held, bytes, size);
	decoder->start = 0;
	decoder->end = held + size;
	return size;
}

static enum rival find_rival(const struct pcanlin_decoder *decoder, size_t length)
{
	const uint8_t *bytes = decoder->buffer + decoder->start;
	size_t held = pcanlin_decoder_held(decoder);
	enum rival rival = RIVAL_NONE;

	for (size_t i = 1; i < length; i++) {
		struct pcanlin_frame inner;
		int size;

		if (bytes[i] != PCANLIN_STX)
			continue;
		size = pcanlin_decode(decoder->direction, bytes + i, held - i, &inner);
		if (size == -EAGAIN)
			rival = RIVAL_UNFINISHED;
		/* A frame that ends inside is just payload, unless another follows it. */
		if (size > 0 && (i + size >= length || bytes[i + size] == PCANLIN_STX))
			return RIVAL_VALID;
	}
	return rival;
}

/* Returns the length of the frame at the start, or fails as pcanlin_decode() does. */
static int find_frame(const struct pcanlin_decoder *decoder, enum pcanlin_silence silence,
		      struct pcanlin_frame *frame)
{
	const uint8_t *bytes = decoder->buffer + decoder->start;
	size_t held = pcanlin_decoder_held(decoder);
	int length = pcanlin_decode(decoder->direction, bytes, held, frame);
	enum rival rival;

	if (length == -EAGAIN && silence == PCANLIN_IDLE)
		return -EBADMSG;
	if (length < 0 || (held > (size_t)length && bytes[length] == PCANLIN_STX))
		return length;

	rival = find_rival(decoder, length);
	if (rival == RIVAL_NONE)
		return length;
	if (held == (size_t)length)
		return silence == PCANLIN_BUSY ? -EAGAIN : length;
	if (rival == RIVAL_VALID)
		return -EBADMSG;
	return silence == PCANLIN_IDLE ? length : -EAGAIN;
}

bool pcanlin_decoder_next(struct pcanlin_decoder *decoder, enum pcanlin_silence silence,
			  struct pcanlin_item *item)
{
	const uint8_t *bytes = decoder->buffer + decoder->start;
	size_t held = pcanlin_decoder_held(decoder);
	int length = held ? find_frame(decoder, silence, &item->frame) : -EAGAIN;

	if (length == -EAGAIN)
		return false;

	item->damaged = length < 0;
	if (item->damaged) {
		/* Go on from the next STX, which may well be inside the failed candidate. */
		const uint8_t *next = memchr(bytes + 1, PCANLIN_STX, held - 1);

		item->size = next ? (size_t)(next - bytes) : held;
	} else {
		item->size = length;
	}
	item->bytes = bytes;
	item->offset = decoder->offset;
	decoder->offset += item->size;
	decoder->start += item->size;
	return true;
}
