/* Seeded random numbers, so that a run with faults can be repeated. */
#pragma once

#include <stdint.h>
#include <stdlib.h>

struct random {
	unsigned short state[3];
};

static inline void random_seed(struct random *random, uint32_t seed)
{
	*random = (struct random){ { 0x330E, seed & 0xFFFF, seed >> 16 } };
}

/* The generator's high bits are its good ones. */
static inline uint32_t random_below(struct random *random, uint32_t limit)
{
	return (uint64_t)nrand48(random->state) * limit >> 31;
}

static inline void random_fill(struct random *random, uint8_t *bytes, size_t count)
{
	for (size_t i = 0; i < count; i++)
		bytes[i] = random_below(random, UINT8_MAX + 1);
}
