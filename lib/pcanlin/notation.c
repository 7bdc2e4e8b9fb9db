#include "pcanlin/notation.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HEX_DIGITS	"0123456789abcdefABCDEF"
#define STANDARD_DIGITS 3
#define EXTENDED_DIGITS 8

static int parse_remote(const char *text, struct can_frame *frame, struct why *why)
{
	uint64_t length = 0;

	if (*text && text_to_number(text, CAN_MAX_DLEN, &length))
		return why_set(why, -EINVAL, "the length after R must be 0 to 8");
	frame->can_id |= CAN_RTR_FLAG;
	frame->can_dlc = length;
	return 0;
}

static int parse_data(const char *text, struct can_frame *frame, struct why *why)
{
	while (*(text += strspn(text, ". "))) {
		if (strspn(text, HEX_DIGITS) < 2)
			return why_set(why, -EINVAL, "the data must be pairs of hex digits");
		if (frame->can_dlc == CAN_MAX_DLEN)
			return why_set(why, -EINVAL, "a frame has at most 8 data bytes");
		frame->data[frame->can_dlc++] =
			text_hex_digit(text[0]) * 16 + text_hex_digit(text[1]);
		text += 2;
	}
	return 0;
}

int notation_parse(const char *text, struct can_frame *frame, struct why *why)
{
	size_t digits = strspn(text, HEX_DIGITS);
	const char *rest;

	*frame = (struct can_frame){ 0 };
	if (!digits || text[digits] != '#' ||
	    (digits > STANDARD_DIGITS && digits != EXTENDED_DIGITS))
		return why_set(
			why, -EINVAL,
			"a frame is ID#DATA or ID#R, with an ID of 3 or 8 hex digits, such as 123#0A0B0C");
	rest = text + digits + 1;
	if (*rest == '#')
		return why_set(why, -EINVAL, "the module has no CAN FD");

	frame->can_id = strtoul(text, NULL, 16);
	if (frame->can_id >
	    (digits == EXTENDED_DIGITS ? CAN_ERR_FLAG | CAN_EFF_MASK : CAN_SFF_MASK))
		return why_set(why, -EINVAL, "the ID must be 0 to 7FF, or 00000000 to 1FFFFFFF");
	if (digits == EXTENDED_DIGITS && !(frame->can_id & CAN_ERR_FLAG))
		frame->can_id |= CAN_EFF_FLAG;

	if (*rest == 'R' || *rest == 'r')
		return parse_remote(rest + 1, frame, why);
	return parse_data(rest, frame, why);
}

char *notation_format(const struct can_frame *frame, char out[NOTATION_SIZE])
{
	bool wide = frame->can_id & (CAN_EFF_FLAG | CAN_ERR_FLAG);
	canid_t id = frame->can_id & (CAN_ERR_FLAG | CAN_EFF_MASK);
	size_t used = wide || id >> 4 * STANDARD_DIGITS ? EXTENDED_DIGITS : STANDARD_DIGITS;

	/* By hand: for a frame of a monitor, printf() costs more than the decoding. */
	for (size_t i = used; i--; id >>= 4)
		out[i] = "0123456789ABCDEF"[id & 0x0F];
	out[used++] = '#';
	if (frame->can_id & CAN_RTR_FLAG)
		snprintf(out + used, NOTATION_SIZE - used, "R%.0u", frame->can_dlc);
	else
		text_from_bytes(out + used, NOTATION_SIZE - used, frame->data,
				MIN(frame->can_dlc, CAN_MAX_DLEN), "");
	return out;
}

struct can_frame can_to_socket(const struct pcanlin_can *can)
{
	struct can_frame frame = {
		.can_id = can->id | (can->extended ? CAN_EFF_FLAG : 0) |
			  (can->remote ? CAN_RTR_FLAG : 0),
		.can_dlc = can->length,
	};

	memcpy(frame.data, can->data, sizeof(frame.data));
	return frame;
}

struct pcanlin_can can_from_socket(const struct can_frame *frame)
{
	struct pcanlin_can can = {
		.id = frame->can_id & CAN_EFF_MASK,
		.extended = frame->can_id & CAN_EFF_FLAG,
		.remote = frame->can_id & CAN_RTR_FLAG,
		.length = frame->can_dlc,
	};

	memcpy(can.data, frame->data, sizeof(can.data));
	return can;
}

struct can_frame lin_to_socket(const struct pcanlin_lin *lin)
{
	struct can_frame frame = { .can_id = lin->id, .can_dlc = lin->length };

	memcpy(frame.data, lin->data, sizeof(frame.data));
	return frame;
}
