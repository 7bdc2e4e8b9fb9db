/*
 * A firmware image: runs of bytes at their addresses, from raw binary, Intel HEX or S-records.
 *
 * A reader checks all of its input. It fails with a negative errno and a problem, and then leaves
 * nothing to free.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum cantalk_format {
	CANTALK_BINARY,
	CANTALK_INTEL_HEX,
	CANTALK_S_RECORDS,
};

struct cantalk_segment {
	uint32_t address, size;
	const uint8_t *data;
};

/* Segments are in rising order, within 24 bits, and have gaps between them. There is at least one.
 */
struct cantalk_image {
	struct cantalk_segment *segments;
	size_t count;
	uint8_t *bytes; /* of all segments */
	size_t size;
	bool has_entry;
	uint32_t entry; /* where the file says that the program starts */
};

struct cantalk_problem {
	size_t line; /* 0 for the file as a whole */
	char text[160];
};

/*
 * Tells the format from a file's bytes as they are, in any Unicode encoding. A text with a record
 * in it is never called binary, however damaged the rest of it is.
 */
enum cantalk_format cantalk_image_format(const uint8_t *data, size_t size);

int cantalk_image_from_binary(struct cantalk_image *image, uint32_t address, const uint8_t *data,
			      size_t size, struct cantalk_problem *problem);

/* The text is ASCII or UTF-8, with lines that end in "\n" or "\r\n". */
int cantalk_image_from_text(struct cantalk_image *image, enum cantalk_format format,
			    const char *text, size_t size, struct cantalk_problem *problem);

void cantalk_image_free(struct cantalk_image *image);
