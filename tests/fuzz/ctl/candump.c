/* Fuzzes a line of a candump log, as pcanlinctl monitor --ldf reads it. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "../fuzz.h"
#include "candump/candump.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = strndup((const char *)data, size);
	struct candump_line line;

	if (text && !candump_parse(text, &line))
		assert(strlen(line.interface) && (line.fd || line.frame.can_dlc <= CAN_MAX_DLEN));
	free(text);
	return 0;
}
