#include "pcapng/write.h"

#include <string.h>

#include "pcanlin/util.h"

#define LENGTH_AT      4
#define UNKNOWN_LENGTH UINT64_MAX
#define SNAP_LENGTH    72 /* a CAN FD frame: readers size their buffers by it */

static void add_number(struct pcapng_block *block, size_t size, uint64_t value)
{
	put_le(block->bytes + block->size, size, value);
	block->size += size;
}

static void add_padded(struct pcapng_block *block, const void *bytes, size_t size)
{
	memcpy(block->bytes + block->size, bytes, size);
	block->size += size;
	add_number(block, -size % 4, 0);
}

/* The upper half comes first, whatever the byte order. */
static void add_time(struct pcapng_block *block, uint64_t time)
{
	add_number(block, 4, time >> 32);
	add_number(block, 4, time);
}

static void begin_option(struct pcapng_block *block, enum pcapng_option code, size_t size)
{
	add_number(block, 2, code);
	add_number(block, 2, size);
}

static void add_number_option(struct pcapng_block *block, enum pcapng_option code, size_t size,
			      uint64_t value)
{
	begin_option(block, code, size);
	add_number(block, size, value);
}

static void add_text_option(struct pcapng_block *block, enum pcapng_option code, const char *text)
{
	size_t length = strnlen(text, PCAPNG_TEXT_MAX);

	while (length && (text[length] & 0xC0) == 0x80)
		length--;
	if (!length)
		return;
	begin_option(block, code, length);
	add_padded(block, text, length);
}

static void begin(struct pcapng_block *block, enum pcapng_block_type type)
{
	block->size = 0;
	add_number(block, 4, type);
	add_number(block, 4, 0);
}

static void finish(struct pcapng_block *block)
{
	begin_option(block, PCAPNG_OPTION_END, 0);
	add_number(block, 4, block->size + 4);
	put_le(block->bytes + LENGTH_AT, 4, block->size);
}

void pcapng_write_section(struct pcapng_block *block, const char *program)
{
	begin(block, PCAPNG_SECTION);
	add_number(block, 4, PCAPNG_BYTE_ORDER);
	add_number(block, 2, PCAPNG_VERSION);
	add_number(block, 2, 0);
	add_number(block, 8, UNKNOWN_LENGTH);
	add_text_option(block, PCAPNG_SECTION_PROGRAM, program);
	finish(block);
}

void pcapng_write_interface(struct pcapng_block *block, uint16_t link, const char *name)
{
	begin(block, PCAPNG_INTERFACE);
	add_number(block, 4, link);
	add_number(block, 4, SNAP_LENGTH);
	add_text_option(block, PCAPNG_INTERFACE_NAME, name);
	finish(block);
}

void pcapng_write_packet(struct pcapng_block *block, const struct pcapng_packet *packet)
{
	begin(block, PCAPNG_PACKET);
	add_number(block, 4, packet->interface);
	add_time(block, packet->time);
	add_number(block, 4, packet->size);
	add_number(block, 4, packet->size);
	add_padded(block, packet->data, packet->size);
	add_number_option(block, PCAPNG_PACKET_FLAGS, 4, packet->direction);
	if (packet->missed)
		add_number_option(block, PCAPNG_PACKET_MISSED, 8, packet->missed);
	add_text_option(block, PCAPNG_OPTION_COMMENT, packet->comment);
	finish(block);
}

void pcapng_write_statistics(struct pcapng_block *block, const struct pcapng_statistics *statistics)
{
	begin(block, PCAPNG_STATISTICS);
	add_number(block, 4, statistics->interface);
	add_time(block, statistics->time);
	begin_option(block, PCAPNG_STATISTICS_START, 8);
	add_time(block, statistics->start);
	add_number_option(block, PCAPNG_STATISTICS_RECEIVED, 8,
			  statistics->recorded + statistics->missed);
	add_number_option(block, PCAPNG_STATISTICS_MISSED, 8, statistics->missed);
	add_text_option(block, PCAPNG_OPTION_COMMENT, statistics->comment);
	finish(block);
}
