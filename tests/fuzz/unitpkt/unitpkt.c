/* The decoder accounts for every byte, never stalls on a full window, and agrees with the encoder.
 */
#include "unitpkt/unitpkt.h"

#include <assert.h>
#include <string.h>

#include "../fuzz.h"
#include "pcanlin/util.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct unitpkt_finding finding;
	uint8_t again[UNITPKT_MAX_SIZE];

	for (; size; data += finding.length, size -= finding.length) {
		size_t count = MIN(size, UNITPKT_WINDOW);
		bool found = unitpkt_scan(data, count, count < UNITPKT_WINDOW,
					  UNITPKT_CRC_POLYNOMIAL, &finding);

		assert(found && finding.length && finding.length <= count);
		if (finding.kind != UNITPKT_GOOD)
			continue;
		unitpkt_encode(&finding.packet, UNITPKT_CRC_POLYNOMIAL, again);
		assert(!memcmp(again, data, finding.length));
	}
	return 0;
}
