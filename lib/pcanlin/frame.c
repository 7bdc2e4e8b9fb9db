/* One serial frame to its bytes and back. */
#include <errno.h>
#include <string.h>

#include "pcanlin/pcanlin.h"
#include "pcanlin/wire.h"

#define HEAD_SIZE 2 /* STX and the sequence code */

/* The document may mean that a CAN error report's checksum has this bit flipped. */
#define CAN_ERROR_CHECKSUM_QUIRK 0x01

static uint8_t checksum(const uint8_t *bytes, size_t size)
{
	uint8_t sum = 0;

	for (size_t i = 0; i < size; i++)
		sum ^= bytes[i];
	return sum;
}

int pcanlin_encode(const struct pcanlin_frame *frame, uint8_t *bytes, size_t size)
{
	bool forwarded = frame->kind == PCANLIN_FORWARDED;
	size_t head = HEAD_SIZE + (frame->kind == PCANLIN_REQUEST);
	size_t end = head + frame->count;
	unsigned int number = forwarded ? frame->source : frame->sequence;

	if (number > (forwarded ? PCANLIN_SOURCE_MODULE : PCANLIN_SEQUENCE_MAX))
		return -EINVAL;
	if (frame->count > PCANLIN_PARAMS_MAX || (frame->kind != PCANLIN_REQUEST && !frame->count))
		return -EINVAL;
	if (size <= end)
		return -ENOSPC;

	bytes[0] = PCANLIN_STX;
	bytes[1] = (forwarded ? SC_FORWARDED : 0) | number << SC_NUMBER_SHIFT | frame->count;
	if (frame->kind == PCANLIN_REQUEST)
		bytes[2] = frame->code;
	memcpy(bytes + head, frame->params, frame->count);
	bytes[end] = checksum(bytes + 1, end - 1);
	return (int)end + 1;
}

/*
 * The checks below take the announced count and the parameters that have arrived, and return the
 * real count. They say no as early as they can: whatever looks like a frame holds up those behind.
 */
static int can_count(size_t count, const uint8_t *params, size_t have)
{
	size_t id_size, length;

	if (count < 1 + CAN_ID_SIZE(0) || count > 1 + CAN_ID_SIZE(0xFF) + PCANLIN_DATA_MAX)
		return -EBADMSG;
	if (!have)
		return -EAGAIN;
	if (params[0] & CAN_INFO_RESERVED)
		return -EBADMSG;
	/* The document gives the error report five parameters, but announces four. */
	if (params[0] & CAN_INFO_ERROR)
		return count == CAN_ERROR_PARAMS || count == CAN_ERROR_PARAMS - 1 ?
			       CAN_ERROR_PARAMS :
			       -EBADMSG;

	id_size = CAN_ID_SIZE(params[0]);
	length = params[0] & CAN_INFO_LENGTH;
	if (length > PCANLIN_DATA_MAX ||
	    count != 1 + id_size + (params[0] & CAN_INFO_REMOTE ? 0 : length))
		return -EBADMSG;
	if (have > id_size && params[id_size] > (id_size == 2 ? PCANLIN_CAN_STANDARD_ID_MAX >> 8 :
								PCANLIN_CAN_EXTENDED_ID_MAX >> 24))
		return -EBADMSG;
	return (int)count;
}

static int lin_count(size_t count, const uint8_t *params, size_t have)
{
	if (count > 1 + PCANLIN_DATA_MAX || (have && params[0] & LIN_INFO_ERROR && count != 1))
		return -EBADMSG;
	return (int)count;
}

static int param_count(const struct pcanlin_frame *frame, const uint8_t *params, size_t have)
{
	if (frame->kind == PCANLIN_REQUEST)
		return frame->count;
	if (!frame->count || frame->source > PCANLIN_SOURCE_MODULE)
		return -EBADMSG;
	if (frame->source == PCANLIN_SOURCE_CAN)
		return can_count(frame->count, params, have);
	if (frame->source == PCANLIN_SOURCE_LIN)
		return lin_count(frame->count, params, have);
	return frame->count;
}

int pcanlin_decode(enum pcanlin_direction direction, const uint8_t *bytes, size_t size,
		   struct pcanlin_frame *frame)
{
	size_t head = HEAD_SIZE + (direction == PCANLIN_TO_MODULE);
	uint8_t number, sum;
	int count;

	if (size && bytes[0] != PCANLIN_STX)
		return -EBADMSG;
	if (size < HEAD_SIZE)
		return -EAGAIN;

	number = bytes[1] >> SC_NUMBER_SHIFT & SC_NUMBER_MASK;
	if (!(bytes[1] & SC_FORWARDED))
		*frame = (struct pcanlin_frame){
			.kind = direction == PCANLIN_TO_HOST ? PCANLIN_REPLY : PCANLIN_REQUEST,
			.sequence = number,
		};
	else if (direction == PCANLIN_TO_HOST)
		*frame = (struct pcanlin_frame){ .kind = PCANLIN_FORWARDED, .source = number };
	else
		return -EBADMSG;
	frame->count = bytes[1] & SC_COUNT_MASK;

	count = param_count(frame, bytes + HEAD_SIZE, size - HEAD_SIZE);
	if (count < 0)
		return count;
	if (size <= head + count)
		return -EAGAIN;

	sum = checksum(bytes + 1, head + count);
	if (frame->source == PCANLIN_SOURCE_CAN && bytes[head] & CAN_INFO_ERROR)
		sum &= ~CAN_ERROR_CHECKSUM_QUIRK;
	if (sum)
		return -EBADMSG;
	if (frame->kind == PCANLIN_REQUEST)
		frame->code = bytes[2];
	frame->count = count;
	memcpy(frame->params, bytes + head, count);
	return (int)head + count + 1;
}
