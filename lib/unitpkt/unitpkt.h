/*
 * The addressed unit packet: builds one, and finds packets and faults in a stream of bytes.
 *
 * Nothing here keeps state or allocates.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define UNITPKT_ADDRESS_SIZE 8
#define UNITPKT_MAX_DATA     8
#define UNITPKT_MAX_SIZE     24

/* Every byte of the broadcast address. */
#define UNITPKT_BROADCAST 0xFF

/* unitpkt_scan() always finds something in this many bytes. */
#define UNITPKT_WINDOW 256

enum unitpkt_crc {
	UNITPKT_CRC_POLYNOMIAL, /* CRC-16/CCITT-FALSE */
	UNITPKT_CRC_PRINTED, /* the same with the description's table, two entries of which differ
			      */
};

struct unitpkt {
	uint16_t command;
	uint8_t address[UNITPKT_ADDRESS_SIZE];
	uint8_t data[UNITPKT_MAX_DATA];
	size_t data_size;
};

enum unitpkt_kind {
	UNITPKT_GOOD,
	UNITPKT_OTHER_CRC, /* it would be good under the other CRC */
	UNITPKT_PADDING,   /* the CRC is right, but the two bytes before it are not zero */
	UNITPKT_BAD_CRC,
	UNITPKT_TRUNCATED, /* by the end of the input, or by the next packet */
	UNITPKT_NOISE,	   /* bytes where no packet starts */
};

struct unitpkt_finding {
	enum unitpkt_kind kind;
	size_t length;	    /* the bytes that it accounts for */
	size_t stated_size; /* unless it is noise */

	/* For the kinds before UNITPKT_TRUNCATED. */
	struct unitpkt packet;
	uint16_t crc_found, crc_expected;
};

uint16_t unitpkt_crc(enum unitpkt_crc crc, const uint8_t *bytes, size_t count);

/* Returns the packet's size, or -EINVAL unless the data has 0, 4 or 8 bytes. */
int unitpkt_encode(const struct unitpkt *packet, enum unitpkt_crc crc,
		   uint8_t out[UNITPKT_MAX_SIZE]);

/*
 * Explains the start of the bytes. The caller then drops finding->length of them and asks again.
 * Returns false if there are none, or if it takes more to tell, which is never so at_end.
 */
bool unitpkt_scan(const uint8_t *bytes, size_t count, bool at_end, enum unitpkt_crc crc,
		  struct unitpkt_finding *finding);
