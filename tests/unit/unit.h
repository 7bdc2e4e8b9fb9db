/* What every unit test program shares: its main function and a seeded random source. */
#pragma once

#include <check.h>
#include <stdint.h>

/* Each program defines this, and adds its tests to the case. */
void unit_add_tests(TCase *tests);

/* The next number below limit in the sequence that *seed, which must not be 0, stands for. */
uint32_t unit_random(uint64_t *seed, uint32_t limit);
