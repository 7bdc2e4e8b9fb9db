/* Whatever either reader accepts is an image with ordered segments within 24 bits. */
#include "cantalk/image.h"

#include <assert.h>

#include "../fuzz.h"
#include "cantalk/protocol.h"

static void check_segments(const struct cantalk_image *image)
{
	size_t total = 0;

	for (size_t i = 0; i < image->count; i++) {
		const struct cantalk_segment *segment = &image->segments[i];

		assert(segment->size && cantalk_range_fits(segment->address, segment->size));
		assert(!i || segment->address > segment[-1].address + segment[-1].size);
		assert(segment->data == image->bytes + total);
		total += segment->size;
	}
	assert(total && total == image->size);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct cantalk_problem problem;
	struct cantalk_image image;

	cantalk_image_format(data, size);
	for (int format = CANTALK_INTEL_HEX; format <= CANTALK_S_RECORDS; format++) {
		if (cantalk_image_from_text(&image, format, (const char *)data, size, &problem))
			continue;
		check_segments(&image);
		cantalk_image_free(&image);
	}
	return 0;
}
