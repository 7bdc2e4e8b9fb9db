#include "cantalk/protocol.h"

#include <errno.h>

#include "pcanlin/util.h"

static const char *const services[] = {
	[CANTALK_READ_WORD] = "word read",
	[CANTALK_WRITE_WORD] = "word write",
	[CANTALK_FLASH_WORD] = "flash write",
	[CANTALK_START] = "start",
	[CANTALK_STOP] = "stop",
	[CANTALK_RESET] = "reset",
	[CANTALK_ERASE] = "erase",
	[CANTALK_HEED_BROADCASTS] = "broadcast switch",
	[CANTALK_READ_BLOCK] = "block read",
	[CANTALK_WRITE_BLOCK] = "block write",
	[CANTALK_DOWNLOAD] = "download",
};

static const char *const results[] = {
	[CANTALK_DONE] = "done",
	[CANTALK_ACKNOWLEDGED] = "acknowledged",
	[CANTALK_ERROR] = "error",
	[CANTALK_SERVICE_PROTECTED] = "service protected",
	[CANTALK_PROTOCOL_ERROR] = "protocol error",
	[CANTALK_WRONG_SIZE] = "wrong frame size",
	[CANTALK_OVERFLOW] = "buffer overflow",
	[CANTALK_UNKNOWN_SERVICE] = "unknown service",
	[CANTALK_FLASH_ERROR] = "flash error",
	[CANTALK_FLASH_TIMEOUT] = "flash time-out",
	[CANTALK_FLASH_NOT_EMPTY] = "flash not empty",
	[CANTALK_FLASH_PROTECTED] = "flash protected",
};

int cantalk_sender(const struct cantalk_frame *frame)
{
	if ((frame->id & ~CANTALK_NODE_BITS) != CANTALK_REPLY_ID)
		return -ENOMSG;
	return (int)((frame->id & CANTALK_NODE_BITS) >> CANTALK_NODE_SHIFT);
}

bool cantalk_range_fits(uint64_t address, uint64_t size)
{
	return address < CANTALK_ADDRESS_SPACE && size <= CANTALK_ADDRESS_SPACE - address;
}

const char *cantalk_service_text(uint8_t service)
{
	if (service < ARRAY_SIZE(services) && services[service])
		return services[service];
	return "request";
}

const char *cantalk_result_text(uint8_t service, uint8_t result)
{
	if (service == CANTALK_DOWNLOAD && result == CANTALK_ERROR)
		return "busy";
	if (result < ARRAY_SIZE(results) && results[result])
		return results[result];
	return "undocumented result";
}
