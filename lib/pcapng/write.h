/*
 * Makes the blocks of a pcapng file. No I/O, and nothing can fail: a text is cut to fit.
 *
 * A file is a section block, then a block for each interface, then any others. It is valid after
 * every block. Times are in microseconds since 1970, and interfaces are numbered from 0.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "pcapng/format.h"

#define PCAPNG_TEXT_MAX 600
#define PCAPNG_DATA_MAX 16

struct pcapng_block {
	size_t size;
	uint8_t bytes[PCAPNG_TEXT_MAX + PCAPNG_DATA_MAX + 80];
};

struct pcapng_packet {
	uint32_t interface;
	uint64_t time;
	enum pcapng_direction direction;
	uint64_t missed;     /* since the packet before it */
	const char *comment; /* or "" */
	size_t size;
	uint8_t data[PCAPNG_DATA_MAX];
};

struct pcapng_statistics {
	uint32_t interface;
	uint64_t start, time;
	uint64_t recorded, missed; /* since the start */
	const char *comment;	   /* or "" */
};

void pcapng_write_section(struct pcapng_block *block, const char *program);
void pcapng_write_interface(struct pcapng_block *block, uint16_t link, const char *name);
void pcapng_write_packet(struct pcapng_block *block, const struct pcapng_packet *packet);
void pcapng_write_statistics(struct pcapng_block *block,
			     const struct pcapng_statistics *statistics);
