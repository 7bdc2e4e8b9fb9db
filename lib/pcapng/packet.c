#include "pcapng/packet.h"

#include <errno.h>
#include <string.h>

#include "pcanlin/pcanlin.h"
#include "pcanlin/util.h"

/* Both kinds of packet have a header of this size, and then the data. */
#define HEADER_SIZE 8

enum {
	CAN_ID_AT = 0,
	CAN_LENGTH_AT = 4
};
enum {
	LIN_REVISION_AT = 0,
	LIN_FORM_AT = 4,
	LIN_ID_AT,
	LIN_CHECKSUM_AT,
	LIN_ERRORS_AT
};

#define LIN_REVISION	  1
#define LIN_LENGTH_SHIFT  4
#define LIN_TYPE_MASK	  0x0C
#define LIN_TYPE_EVENT	  0x0C
#define LIN_CHECKSUM_MASK 0x03
#define LIN_EVENT_SIZE	  4

static void put_be32(uint8_t *bytes, uint32_t value)
{
	for (int i = 0; i < 4; i++)
		bytes[i] = (uint8_t)(value >> (24 - 8 * i));
}

static uint32_t get_be32(const uint8_t *bytes)
{
	return (uint32_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

size_t pcapng_can_pack(const struct can_frame *frame, uint8_t out[PCAPNG_PACKET_SIZE])
{
	memset(out, 0, PCAPNG_PACKET_SIZE);
	put_be32(out + CAN_ID_AT, frame->can_id);
	out[CAN_LENGTH_AT] = frame->can_dlc;
	if (!(frame->can_id & CAN_RTR_FLAG))
		memcpy(out + HEADER_SIZE, frame->data, frame->can_dlc);
	return PCAPNG_PACKET_SIZE;
}

int pcapng_can_unpack(const uint8_t *bytes, size_t size, struct can_frame *frame)
{
	if (size < HEADER_SIZE || size > PCAPNG_PACKET_SIZE || bytes[CAN_LENGTH_AT] > CAN_MAX_DLEN)
		return -EBADMSG;
	*frame = (struct can_frame){ .can_id = get_be32(bytes + CAN_ID_AT),
				     .can_dlc = bytes[CAN_LENGTH_AT] };
	if (frame->can_id & CAN_RTR_FLAG)
		return 0;
	if (size - HEADER_SIZE < frame->can_dlc)
		return -EBADMSG;
	memcpy(frame->data, bytes + HEADER_SIZE, frame->can_dlc);
	return 0;
}

/* The first row for a bit has its likeliest code. Any other code is a framing error. */
static const struct {
	uint8_t code, errors;
} lin_errors[] = {
	{ PCANLIN_LIN_NO_ANSWER, PCAPNG_LIN_NO_ANSWER },
	{ PCANLIN_LIN_TIMEOUT, PCAPNG_LIN_NO_ANSWER },
	{ PCANLIN_LIN_CHECKSUM, PCAPNG_LIN_CHECKSUM },
	{ PCANLIN_LIN_PARITY_0, PCAPNG_LIN_PARITY },
	{ PCANLIN_LIN_PARITY_1, PCAPNG_LIN_PARITY },
	{ PCANLIN_LIN_OVERFLOW, PCAPNG_LIN_OVERFLOW },
};

uint8_t pcapng_lin_errors_of(unsigned int code)
{
	for (size_t i = 0; i < ARRAY_SIZE(lin_errors); i++)
		if (lin_errors[i].code == code)
			return lin_errors[i].errors;
	return PCAPNG_LIN_FRAMING;
}

uint8_t pcapng_lin_code_of(uint8_t errors)
{
	for (size_t i = 0; i < ARRAY_SIZE(lin_errors); i++)
		if (lin_errors[i].errors & errors)
			return lin_errors[i].code;
	return errors & PCAPNG_LIN_FRAMING ? PCANLIN_LIN_STOP_BIT : 0;
}

/* The inverted sum, with each carry added back in */
static uint8_t lin_checksum(const struct pcapng_lin *lin)
{
	unsigned int sum =
		lin->checksum == PCAPNG_LIN_ENHANCED ? pcanlin_lin_protected_id(lin->id) : 0;

	for (size_t i = 0; i < lin->length; i++) {
		sum += lin->data[i];
		if (sum > UINT8_MAX)
			sum -= UINT8_MAX;
	}
	return (uint8_t)~sum;
}

size_t pcapng_lin_pack(const struct pcapng_lin *lin, uint8_t out[PCAPNG_PACKET_SIZE])
{
	memset(out, 0, PCAPNG_PACKET_SIZE);
	out[LIN_REVISION_AT] = LIN_REVISION;
	out[LIN_ERRORS_AT] = lin->errors;
	if (lin->event) {
		out[LIN_FORM_AT] = LIN_EVENT_SIZE << LIN_LENGTH_SHIFT | LIN_TYPE_EVENT;
		put_be32(out + HEADER_SIZE, lin->event);
		return HEADER_SIZE + LIN_EVENT_SIZE;
	}
	out[LIN_FORM_AT] = lin->length << LIN_LENGTH_SHIFT | lin->checksum;
	if (lin->id != PCAPNG_LIN_NO_ID)
		out[LIN_ID_AT] = pcanlin_lin_protected_id(lin->id);
	if (lin->checksum != PCAPNG_LIN_UNKNOWN)
		out[LIN_CHECKSUM_AT] = lin_checksum(lin);
	memcpy(out + HEADER_SIZE, lin->data, lin->length);
	/* The format has room for four bytes, or for eight. */
	return HEADER_SIZE + (lin->length > 4 ? 8 : 4);
}

int pcapng_lin_unpack(const uint8_t *bytes, size_t size, struct pcapng_lin *lin)
{
	if (size < HEADER_SIZE || bytes[LIN_REVISION_AT] != LIN_REVISION)
		return -EBADMSG;
	*lin = (struct pcapng_lin){ .id = PCAPNG_LIN_NO_ID, .errors = bytes[LIN_ERRORS_AT] };
	if ((bytes[LIN_FORM_AT] & LIN_TYPE_MASK) == LIN_TYPE_EVENT) {
		if (size >= HEADER_SIZE + LIN_EVENT_SIZE)
			lin->event = get_be32(bytes + HEADER_SIZE);
		return lin->event ? 0 : -EBADMSG;
	}
	lin->length = bytes[LIN_FORM_AT] >> LIN_LENGTH_SHIFT;
	if (bytes[LIN_FORM_AT] & LIN_TYPE_MASK || lin->length > CAN_MAX_DLEN ||
	    size - HEADER_SIZE < lin->length)
		return -EBADMSG;
	if ((bytes[LIN_FORM_AT] & LIN_CHECKSUM_MASK) != LIN_CHECKSUM_MASK)
		lin->checksum = bytes[LIN_FORM_AT] & LIN_CHECKSUM_MASK;
	if (bytes[LIN_ID_AT] || !lin->errors)
		lin->id = bytes[LIN_ID_AT] & PCANLIN_LIN_ID_MAX;
	memcpy(lin->data, bytes + HEADER_SIZE, lin->length);
	return 0;
}
