/*
 * Reads a file or a pipe of any size through a fixed buffer.
 *
 * Standard output is flushed before each read. So what a pipe has brought is shown at once, and a
 * large file costs few writes.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

struct feed {
	const char *path;
	int fd;
	int error; /* of the read that failed */
	bool ended;
	off_t origin; /* where a regular file began, or -1 */
	size_t start, end;
	uint8_t buffer[1 << 16];
};

/* "-" is standard input. Fails with a negative errno. */
int feed_open(struct feed *feed, const char *path);
void feed_close(struct feed *feed);

/* Waits until so many bytes are held, from buffer + start on, or the end. Returns how many are. */
size_t feed_peek(struct feed *feed, size_t size);

/* Returns less than size only at the end, or after an error. */
size_t feed_read(struct feed *feed, uint8_t *bytes, size_t size);

/* Returns EOF at the end, or after an error. */
static inline int feed_byte(struct feed *feed)
{
	return feed->start < feed->end || feed_peek(feed, 1) ? feed->buffer[feed->start++] : EOF;
}

/* For a regular file only */
void feed_rewind(struct feed *feed);
