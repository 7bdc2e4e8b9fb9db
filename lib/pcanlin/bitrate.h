/* The module's baud rates, and CAN bit rates as its controller's BTR0 and BTR1 registers. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define BAUD_COUNT   5
#define BAUD_FACTORY 38400

/* From the slowest to the fastest */
extern const uint32_t baud_rates[BAUD_COUNT];

bool baud_is_listed(uint64_t baud);

/* BTR0 is the high byte. Fails with -ERANGE if no setting comes within 0.5% of the rate. */
int bitrate_to_btr(uint32_t rate);

/* In bit/s, rounded. */
uint32_t bitrate_from_btr(uint16_t btr);
