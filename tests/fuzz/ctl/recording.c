/* Fuzzes what pcanlinctl decode reads: any encoding, with or without marks of direction. */
#include <assert.h>

#include "../fuzz.h"
#include "ctl/serial/recording.h"
#include "pcanlin/pcanlin.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct recording recording;
	struct why why;

	if (recording_parse(&recording, (const char *)data, size, "fuzz", CAPTURE_AUTO, &why))
		return 0;
	for (size_t i = 0; i < recording.count; i++)
		assert(recording.directions[i] <= PCANLIN_TO_HOST);
	recording_free(&recording);
	return 0;
}
