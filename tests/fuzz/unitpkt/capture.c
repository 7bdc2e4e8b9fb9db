/* A capture is either its own bytes, or hex that holds fewer. */
#include "common/capture.h"

#include <assert.h>
#include <string.h>

#include "../fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct capture capture;
	struct why why;

	if (capture_parse(&capture, data, size, "input", CAPTURE_AUTO, &why))
		return 0;
	assert(capture.count <= size);
	if (capture.format == CAPTURE_BINARY)
		assert(capture.count == size && !memcmp(capture.bytes, data, size));
	capture_free(&capture);
	return 0;
}
