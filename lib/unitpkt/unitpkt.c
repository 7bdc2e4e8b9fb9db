#include "unitpkt/unitpkt.h"

#include <errno.h>
#include <string.h>

#include "pcanlin/util.h"

#define POLYNOMIAL 0x1021
#define CRC_START  0xFFFF

#define COMMAND_AT 2
#define ADDRESS_AT 4
#define DATA_AT	   12
#define CRC_FIELD  4
#define OVERHEAD   (DATA_AT + CRC_FIELD)

static const struct {
	uint8_t index;
	uint16_t value;
} misprints[] = { { 89, 0xCDBC }, { 106, 0xCDCC } };

static uint16_t table_entry(enum unitpkt_crc crc, uint8_t index)
{
	uint16_t entry = (uint16_t)(index << 8);

	for (size_t i = 0; crc == UNITPKT_CRC_PRINTED && i < ARRAY_SIZE(misprints); i++)
		if (misprints[i].index == index)
			return misprints[i].value;
	for (int bit = 0; bit < 8; bit++)
		entry = (uint16_t)(entry << 1 ^ (entry & 0x8000 ? POLYNOMIAL : 0));
	return entry;
}

uint16_t unitpkt_crc(enum unitpkt_crc crc, const uint8_t *bytes, size_t count)
{
	uint16_t value = CRC_START;

	for (size_t i = 0; i < count; i++)
		value = (uint16_t)(value << 8 ^ table_entry(crc, (uint8_t)(value >> 8 ^ bytes[i])));
	return value;
}

static uint16_t get_be16(const uint8_t *bytes)
{
	return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static void put_be16(uint8_t *bytes, size_t value)
{
	bytes[0] = (uint8_t)(value >> 8);
	bytes[1] = (uint8_t)value;
}

static bool is_packet_size(size_t size)
{
	return size == OVERHEAD || size == OVERHEAD + 4 || size == OVERHEAD + 8;
}

int unitpkt_encode(const struct unitpkt *packet, enum unitpkt_crc crc,
		   uint8_t out[UNITPKT_MAX_SIZE])
{
	size_t size = OVERHEAD + packet->data_size;

	if (!is_packet_size(size))
		return -EINVAL;
	put_be16(out, size);
	put_be16(out + COMMAND_AT, packet->command);
	memcpy(out + ADDRESS_AT, packet->address, UNITPKT_ADDRESS_SIZE);
	memcpy(out + DATA_AT, packet->data, packet->data_size);
	put_be16(out + size - CRC_FIELD, 0);
	put_be16(out + size - 2, unitpkt_crc(crc, out, size - CRC_FIELD));
	return (int)size;
}

/* The size of the packet that may start here, or 0. A last byte of zero may yet become one. */
static size_t size_at(const uint8_t *bytes, size_t count, bool at_end)
{
	if (count < 2)
		return bytes[0] || at_end ? 0 : OVERHEAD;
	return is_packet_size(get_be16(bytes)) ? get_be16(bytes) : 0;
}

static bool passes_either_crc(const uint8_t *bytes, size_t size)
{
	uint16_t found = get_be16(bytes + size - 2);

	return found == unitpkt_crc(UNITPKT_CRC_POLYNOMIAL, bytes, size - CRC_FIELD) ||
	       found == unitpkt_crc(UNITPKT_CRC_PRINTED, bytes, size - CRC_FIELD);
}

static void take_packet(const uint8_t *bytes, enum unitpkt_crc crc, struct unitpkt_finding *finding)
{
	struct unitpkt *packet = &finding->packet;
	size_t size = finding->stated_size;

	packet->command = get_be16(bytes + COMMAND_AT);
	packet->data_size = size - OVERHEAD;
	memcpy(packet->address, bytes + ADDRESS_AT, UNITPKT_ADDRESS_SIZE);
	memcpy(packet->data, bytes + DATA_AT, packet->data_size);
	finding->length = size;
	finding->crc_found = get_be16(bytes + size - 2);
	finding->crc_expected = unitpkt_crc(crc, bytes, size - CRC_FIELD);
	if (finding->crc_found == finding->crc_expected)
		finding->kind = get_be16(bytes + size - CRC_FIELD) ? UNITPKT_PADDING : UNITPKT_GOOD;
	else
		finding->kind =
			passes_either_crc(bytes, size) ? UNITPKT_OTHER_CRC : UNITPKT_BAD_CRC;
}

/*
 * Bytes may have been lost, so a damaged packet ends where a sound one starts inside it. Returns
 * that place, the stated size if there is none, or 0 if it takes more bytes to tell.
 */
static size_t end_of_damage(const uint8_t *bytes, size_t count, size_t stated_size, bool at_end)
{
	bool undecided = count < stated_size;

	for (size_t at = 1; at < MIN(stated_size, count); at++) {
		size_t size = size_at(bytes + at, count - at, at_end);

		if (size > count - at)
			undecided = true;
		else if (size && passes_either_crc(bytes + at, size))
			return at;
	}
	return undecided && !at_end ? 0 : MIN(stated_size, count);
}

static bool take_noise(const uint8_t *bytes, size_t count, bool at_end,
		       struct unitpkt_finding *finding)
{
	size_t length = 1;

	while (length < count && !size_at(bytes + length, count - length, at_end))
		length++;
	finding->kind = UNITPKT_NOISE;
	finding->length = length;
	/* A run is reported in one piece, unless it fills the window. */
	return at_end || length + 1 < count || count >= UNITPKT_WINDOW;
}

bool unitpkt_scan(const uint8_t *bytes, size_t count, bool at_end, enum unitpkt_crc crc,
		  struct unitpkt_finding *finding)
{
	size_t size;

	if (!count)
		return false;
	size = size_at(bytes, count, at_end);
	*finding = (struct unitpkt_finding){ .kind = UNITPKT_TRUNCATED, .stated_size = size };
	if (!size)
		return take_noise(bytes, count, at_end, finding);
	if (size <= count && passes_either_crc(bytes, size))
		finding->length = size;
	else
		finding->length = end_of_damage(bytes, count, size, at_end);
	if (finding->length == size)
		take_packet(bytes, crc, finding);
	return finding->length;
}
