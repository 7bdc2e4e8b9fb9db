#include "pcanlin/bitrate.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>

#include "pcanlin/util.h"

#define QUANTA_PER_SECOND 8000000 /* at prescaler 1; the document's nine rates all imply it */
#define PRESCALER_MAX	  64
#define QUANTA_MIN	  8
#define TSEG1_MAX	  16
#define TSEG2_MIN	  2
#define TSEG2_MAX	  8
#define TOLERANCE_PPM	  5000

const uint32_t baud_rates[BAUD_COUNT] = { 4800, 9600, 19200, 38400, 57600 };

bool baud_is_listed(uint64_t baud)
{
	for (size_t i = 0; i < BAUD_COUNT; i++)
		if (baud_rates[i] == baud)
			return true;
	return false;
}

static const uint16_t listed[] = {
	0x0014, 0x001C, 0x011C, 0x031C, 0x432F, 0x472F, 0x532F, 0x672F, 0x7F7F,
};

uint32_t bitrate_from_btr(uint16_t btr)
{
	uint32_t prescaler = (btr >> 8 & 0x3F) + 1;
	uint32_t quanta = 1 + ((btr & 0x0F) + 1) + ((btr >> 4 & 0x07) + 1);

	return (QUANTA_PER_SECOND + prescaler * quanta / 2) / (prescaler * quanta);
}

/* Samples as near to 87.5% of the bit as the segments allow, with a jump width of 2 quanta. */
static uint16_t make_btr(int prescaler, int quanta)
{
	int tseg2 = MAX(MAX((quanta + 4) / 8, TSEG2_MIN), quanta - 1 - TSEG1_MAX);
	int tseg1 = quanta - 1 - tseg2;

	return 0x4000 | (prescaler - 1) << 8 | (tseg2 - 1) << 4 | (tseg1 - 1);
}

static int compute_btr(uint32_t rate)
{
	long long least = LLONG_MAX;
	int best = -ERANGE;

	for (int prescaler = 1; prescaler <= PRESCALER_MAX; prescaler++) {
		for (int quanta = QUANTA_MIN; quanta <= 1 + TSEG1_MAX + TSEG2_MAX; quanta++) {
			uint16_t btr = make_btr(prescaler, quanta);
			long long error = llabs((long long)bitrate_from_btr(btr) - rate);
			/* Of equal rates, 16 quanta to the bit give the best sample point. */
			long long cost = error * 100 + abs(quanta - 16);

			if (error * 1000000 <= (long long)rate * TOLERANCE_PPM && cost < least) {
				least = cost;
				best = btr;
			}
		}
	}
	return best;
}

int bitrate_to_btr(uint32_t rate)
{
	int btr = compute_btr(rate);

	for (size_t i = 0; btr >= 0 && i < ARRAY_SIZE(listed); i++)
		if (bitrate_from_btr(listed[i]) == bitrate_from_btr(btr))
			return listed[i];
	return btr;
}
