/* The numbers of CAN-Talk 1.1, a monitor protocol for the memory and flash of nodes on a CAN bus.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define CANTALK_NODES	  64
#define CANTALK_BROADCAST 0

#define CANTALK_REQUEST_ID 0x406U
#define CANTALK_REPLY_ID   0x606U
#define CANTALK_NODE_SHIFT 3
#define CANTALK_NODE_BITS  ((CANTALK_NODES - 1U) << CANTALK_NODE_SHIFT)

#define CANTALK_ADDRESS_SIZE  3
#define CANTALK_ADDRESS_SPACE 0x1000000U
#define CANTALK_WORD	      2U

/* A frame of a block or a download has two bytes of its own, and then up to three words. */
#define CANTALK_HEADER	2U
#define CANTALK_PAYLOAD 6U

/* Frame 16 of a longer block would start like the error reply. */
#define CANTALK_MAX_BLOCK (15 * CANTALK_PAYLOAD)

enum cantalk_service {
	CANTALK_READ_WORD = 0x10,
	CANTALK_WRITE_WORD = 0x11,
	CANTALK_FLASH_WORD = 0x12,
	CANTALK_START = 0x20,
	CANTALK_STOP = 0x21,
	CANTALK_RESET = 0x22,
	CANTALK_ERASE = 0x23,
	CANTALK_HEED_BROADCASTS = 0x24,
	CANTALK_READ_BLOCK = 0x30,
	CANTALK_WRITE_BLOCK = 0x31,
	CANTALK_DOWNLOAD = 0x32,
};

enum cantalk_download_step {
	CANTALK_DOWNLOAD_BEGIN = 0x01,
	CANTALK_DOWNLOAD_ADD = 0x02,
	CANTALK_DOWNLOAD_WRITE = 0x03,
	CANTALK_DOWNLOAD_FINISH = 0x04,
};

enum cantalk_result {
	CANTALK_DONE = 0x00,
	CANTALK_ACKNOWLEDGED = 0x01,
	CANTALK_ERROR = 0x10,
	CANTALK_SERVICE_PROTECTED = 0x11,
	CANTALK_PROTOCOL_ERROR = 0x20,
	CANTALK_WRONG_SIZE = 0x22,
	CANTALK_OVERFLOW = 0x24,
	CANTALK_UNKNOWN_SERVICE = 0x31,
	CANTALK_FLASH_ERROR = 0x40,
	CANTALK_FLASH_TIMEOUT = 0x41,
	CANTALK_FLASH_NOT_EMPTY = 0x42,
	CANTALK_FLASH_PROTECTED = 0x43,
};

/* A data frame with an 11-bit identifier. */
struct cantalk_frame {
	uint16_t id;
	uint8_t length;
	uint8_t data[8];
};

/* The node that sent a frame, or -ENOMSG for other traffic. */
int cantalk_sender(const struct cantalk_frame *frame);

/* Whether the bytes lie within the 24 bits of an address. */
bool cantalk_range_fits(uint64_t address, uint64_t size);

/* Both have a text for every number. */
const char *cantalk_service_text(uint8_t service);
const char *cantalk_result_text(uint8_t service, uint8_t result);
