/* CAN and LIN messages inside serial frames. */
#include <errno.h>
#include <string.h>

#include "pcanlin/command.h"
#include "pcanlin/pcanlin.h"
#include "pcanlin/util.h"
#include "pcanlin/wire.h"

static int start_frame(struct pcanlin_frame *frame, enum pcanlin_kind kind, uint8_t code,
		       enum pcanlin_source source)
{
	*frame = (struct pcanlin_frame){ .kind = kind };
	if (kind == PCANLIN_REQUEST)
		frame->code = code;
	else if (kind == PCANLIN_FORWARDED)
		frame->source = source;
	else
		return -EINVAL;
	return 0;
}

static bool is_forwarded(const struct pcanlin_frame *frame, enum pcanlin_source source)
{
	return frame->kind == PCANLIN_FORWARDED && frame->source == source && frame->count;
}

static bool carries(const struct pcanlin_frame *frame, uint8_t code, enum pcanlin_source source)
{
	return is_forwarded(frame, source) ||
	       (frame->kind == PCANLIN_REQUEST && frame->code == code && frame->count);
}

static bool can_is_valid(const struct pcanlin_can *can)
{
	return can->length <= PCANLIN_DATA_MAX &&
	       can->id <=
		       (can->extended ? PCANLIN_CAN_EXTENDED_ID_MAX : PCANLIN_CAN_STANDARD_ID_MAX);
}

int pcanlin_can_pack(const struct pcanlin_can *can, enum pcanlin_kind kind,
		     struct pcanlin_frame *frame)
{
	uint8_t length = can->remote ? 0 : can->length;
	uint8_t info =
		(can->extended ? CAN_INFO_EXTENDED : 0) | (can->remote ? CAN_INFO_REMOTE : 0);
	size_t id_size = CAN_ID_SIZE(info);

	if (!can_is_valid(can) || start_frame(frame, kind, CMD_CAN_WRITE, PCANLIN_SOURCE_CAN))
		return -EINVAL;
	frame->count = 1 + id_size + length;
	frame->params[0] = info | length;
	put_le(frame->params + 1, id_size, can->id);
	memcpy(frame->params + 1 + id_size, can->data, length);
	return 0;
}

int pcanlin_can_unpack(const struct pcanlin_frame *frame, struct pcanlin_can *can)
{
	uint8_t info = frame->params[0];
	size_t id_size = CAN_ID_SIZE(info);
	size_t data_size;

	if (!carries(frame, CMD_CAN_WRITE, PCANLIN_SOURCE_CAN) || info & CAN_INFO_ERROR)
		return -ENOMSG;
	*can = (struct pcanlin_can){
		.id = get_le(frame->params + 1, id_size),
		.extended = info & CAN_INFO_EXTENDED,
		.remote = info & CAN_INFO_REMOTE,
		.length = info & CAN_INFO_LENGTH,
	};
	data_size = can->remote ? 0 : can->length;
	if (!can_is_valid(can) || frame->count != 1 + id_size + data_size)
		return -ENOMSG;
	memcpy(can->data, frame->params + 1 + id_size, data_size);
	return 0;
}

int pcanlin_can_error_unpack(const struct pcanlin_frame *frame, struct pcanlin_can_error *error)
{
	if (!is_forwarded(frame, PCANLIN_SOURCE_CAN) || frame->count != CAN_ERROR_PARAMS ||
	    !(frame->params[0] & CAN_INFO_ERROR))
		return -ENOMSG;
	*error = (struct pcanlin_can_error){
		.flags = frame->params[1],
		.capture = frame->params[2],
		.rx_errors = frame->params[3],
		.tx_errors = frame->params[4],
	};
	return 0;
}

int pcanlin_lin_pack(const struct pcanlin_lin *lin, enum pcanlin_kind kind,
		     struct pcanlin_frame *frame)
{
	if (lin->id > PCANLIN_LIN_ID_MAX || lin->length > PCANLIN_DATA_MAX ||
	    start_frame(frame, kind, CMD_LIN_WRITE, PCANLIN_SOURCE_LIN))
		return -EINVAL;
	frame->count = 1 + lin->length;
	frame->params[0] = (lin->response ? LIN_INFO_RESPONSE : 0) | lin->id;
	memcpy(frame->params + 1, lin->data, lin->length);
	return 0;
}

int pcanlin_lin_unpack(const struct pcanlin_frame *frame, struct pcanlin_lin *lin)
{
	if (!carries(frame, CMD_LIN_WRITE, PCANLIN_SOURCE_LIN) ||
	    frame->params[0] & LIN_INFO_ERROR || frame->count > 1 + PCANLIN_DATA_MAX)
		return -ENOMSG;
	*lin = (struct pcanlin_lin){
		.id = frame->params[0] & LIN_INFO_ID,
		.response = frame->params[0] & LIN_INFO_RESPONSE,
		.length = frame->count - 1,
	};
	memcpy(lin->data, frame->params + 1, lin->length);
	return 0;
}

int pcanlin_lin_error_unpack(const struct pcanlin_frame *frame)
{
	if (!is_forwarded(frame, PCANLIN_SOURCE_LIN) || !(frame->params[0] & LIN_INFO_ERROR))
		return -ENOMSG;
	return frame->params[0] & LIN_INFO_ID;
}

uint8_t pcanlin_lin_protected_id(uint8_t id)
{
	/* P0 covers bits 0, 1, 2 and 4. P1 covers bits 1, 3, 4 and 5, and is inverted. */
	id &= PCANLIN_LIN_ID_MAX;
	return id | __builtin_parity(id & 0x17) << 6 | !__builtin_parity(id & 0x3A) << 7;
}
