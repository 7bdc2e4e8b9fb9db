/* The numbers of the pcapng format, shared by its reader and its writer. */
#pragma once

#define PCAPNG_BYTE_ORDER 0x1A2B3C4D
#define PCAPNG_VERSION	  1

#define PCAPNG_LINK_LIN 212
#define PCAPNG_LINK_CAN 227 /* LINKTYPE_CAN_SOCKETCAN */

enum pcapng_block_type {
	PCAPNG_INTERFACE = 1,
	PCAPNG_SIMPLE_PACKET = 3,
	PCAPNG_STATISTICS = 5,
	PCAPNG_PACKET = 6,
	PCAPNG_SECTION = 0x0A0D0D0A,
};

/* From 2 on, a code's meaning depends on the block's type. */
enum pcapng_option {
	PCAPNG_OPTION_END = 0,
	PCAPNG_OPTION_COMMENT = 1,

	PCAPNG_SECTION_PROGRAM = 4,

	PCAPNG_INTERFACE_NAME = 2,
	PCAPNG_INTERFACE_RESOLUTION = 9,
	PCAPNG_INTERFACE_TIME_OFFSET = 14,

	PCAPNG_PACKET_FLAGS = 2,
	PCAPNG_PACKET_MISSED = 4,

	PCAPNG_STATISTICS_START = 2,
	PCAPNG_STATISTICS_RECEIVED = 4,
	PCAPNG_STATISTICS_MISSED = 5,
};

/* As the lowest two bits of a packet's flags */
enum pcapng_direction {
	PCAPNG_NO_DIRECTION,
	PCAPNG_INBOUND,
	PCAPNG_OUTBOUND,
};
