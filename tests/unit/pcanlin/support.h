/* Bytes and settings written as text, and random ones, for the tests of libpcanlin and profiles. */
#pragma once

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "../unit.h"
#include "pcanlin/pcanlin.h"
#include "pcanlin/value.h"

/* Runs a test once for each row of a table, with the row's index in _i. */
#define add_table_test(tests, test, table) tcase_add_loop_test(tests, test, 0, ARRAY_SIZE(table))

struct bytes {
	size_t size;
	uint8_t data[128];
};

/* Text that is returned by value, so that no test has to free it */
struct string {
	char text[16384];
};

#define assert_text(actual, expected)                     \
	do {                                              \
		struct string actual_ = (actual);         \
		ck_assert_str_eq(actual_.text, expected); \
	} while (0)

void assert_same_can(const struct pcanlin_can *a, const struct pcanlin_can *b);
void assert_same_settings(const struct settings *a, const struct settings *b);

/* Reads "02 01 00 01". */
struct bytes hex(const char *text);
struct string hex_of(const uint8_t *data, size_t size);

/* These fail the test unless the bytes are exactly one frame. */
struct pcanlin_frame to_module(const char *text);
struct pcanlin_frame to_host(const char *text);

/* Frames without their framing: "5F 1C 00" is a code and its parameters, "1C 00" a reply's. */
struct pcanlin_frame request_of(const char *text);
struct pcanlin_frame reply_of(const char *text);

struct string encoded(const struct pcanlin_frame *frame);

struct key key_of(const char *name);

/* Settings as "can.active=on; lin.retries=2", in the order of the table. */
struct settings settings_of(const char *text);
struct string settings_text(const struct settings *settings);

struct pcanlin_can random_can(uint64_t *seed);
struct pcanlin_lin random_lin(uint64_t *seed);
struct pcanlin_frame random_frame(uint64_t *seed, enum pcanlin_direction direction);

/* Names the key with a value in its range. */
void put_random(uint64_t *seed, struct settings *settings, struct key key);
