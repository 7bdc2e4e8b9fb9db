/* Fuzzes the streaming decoder in both directions, and describes what it finds. */
#include <assert.h>
#include <string.h>

#include "../fuzz.h"
#include "pcanlin/describe.h"
#include "pcanlin/util.h"

static void check_frame(const struct pcanlin_item *item, const struct pcanlin_frame *request)
{
	uint8_t bytes[PCANLIN_FRAME_MAX];
	struct description description;
	struct pcanlin_can_error error;
	int size = pcanlin_encode(&item->frame, bytes, sizeof(bytes));

	assert(size == (int)item->size);
	/* Only a CAN error report has more than one spelling. */
	if (pcanlin_can_error_unpack(&item->frame, &error))
		assert(!memcmp(bytes, item->bytes, size));
	describe_frame(&item->frame, request, &description);
	assert(*description.name && !strpbrk(description.meaning, "\n\r\x1B"));
}

/* Returns a hash of where the frames are. Every byte must come out once, and in order. */
static uint64_t decode(enum pcanlin_direction direction, const uint8_t *data, size_t size,
		       size_t step, struct pcanlin_frame *request)
{
	struct pcanlin_decoder *decoder = pcanlin_decoder_new(direction);
	uint64_t hash = 0, offset = 0;
	struct pcanlin_item item;

	for (size_t taken = 0; taken < size;) {
		taken += pcanlin_decoder_push(decoder, data + taken, MIN(step, size - taken));
		while (pcanlin_decoder_next(decoder, taken < size ? PCANLIN_BUSY : PCANLIN_IDLE,
					    &item)) {
			assert(item.offset == offset &&
			       !memcmp(item.bytes, data + offset, item.size));
			offset += item.size;
			if (item.damaged)
				continue;
			hash = hash * 1000003 + offset * 32 + item.size;
			if (request)
				check_frame(&item, request);
			if (request && direction == PCANLIN_TO_MODULE)
				*request = item.frame;
		}
		assert(pcanlin_decoder_held(decoder) < 2 * (size_t)PCANLIN_FRAME_MAX);
	}
	assert(offset == size);
	pcanlin_decoder_free(decoder);
	return hash;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct pcanlin_frame request = { PCANLIN_REQUEST, .count = 0 };

	for (int direction = PCANLIN_TO_MODULE; direction <= PCANLIN_TO_HOST; direction++) {
		uint64_t whole = decode(direction, data, size, 256, &request);
		uint64_t split = decode(direction, data, size, 1, NULL);

		assert(whole == split);
	}
	return 0;
}
