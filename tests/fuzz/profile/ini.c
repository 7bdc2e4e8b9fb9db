/* Fuzzes the INI reader. */
#include "reread.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (size && data[0] != '<')
		check_profile(data, size);
	return 0;
}
