/*
 * Reads captured bytes, which come as binary or as hex text.
 *
 * Hex may be written "02 01 81", "0x02,0x01", "020181", "\x02\x01" or "{ 0x02, 0x01 }", or be the
 * output of xxd, hexdump -C or od -Ax -tx1. A comment starts with '#', ';' or two slashes, or is a
 * C block comment. A failure is a negative errno with a message that starts "FILE:" or
 * "FILE:LINE:", and leaves nothing to free.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "common/cli.h"

#define CAPTURE_MAX_FILE (64 << 20)

enum capture_format {
	CAPTURE_AUTO, /* what looks like text is hex, so that a typing mistake is not decoded */
	CAPTURE_HEX,
	CAPTURE_BINARY,
};

struct capture {
	uint8_t *bytes; /* capture_free() releases them */
	size_t count;
	enum capture_format format; /* what it turned out to be */
	size_t hiding_line;	    /* the first one like "02 01 ; 81", or 0 */
};

/* "-" is standard input. */
int capture_read(struct capture *capture, const char *path, enum capture_format format,
		 struct why *why);

/* The same for data in memory, such as an argument. The name is for messages. */
int capture_parse(struct capture *capture, const void *data, size_t size, const char *name,
		  enum capture_format format, struct why *why);

/* Warns of that line, if there is one. */
void capture_warn(const struct cli *cli, size_t hiding_line);

void capture_free(struct capture *capture);
