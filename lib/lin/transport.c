#include "lin/transport.h"

#include <errno.h>
#include <string.h>

/* A frame is the NAD, the protocol control information (PCI), and a part of the message. */
#define PCI_TYPE	0xF0
#define PCI_NUMBER	0x0F /* a length, its high bits, or a sequence number */
#define PCI_SINGLE	0x00
#define PCI_FIRST	0x10
#define PCI_CONSECUTIVE 0x20

#define HEAD_SIZE 2 /* a first frame has one more, for the length's low byte */
#define PADDING	  0xFF

bool transport_segment(const struct transport_message *message, size_t index,
		       uint8_t frame[TRANSPORT_FRAME_SIZE])
{
	size_t offset = index ? index * TRANSPORT_SINGLE_MAX - 1 : 0;
	bool single = message->length <= TRANSPORT_SINGLE_MAX;
	size_t head = HEAD_SIZE;

	if (offset >= message->length || (single && index))
		return false;
	memset(frame, PADDING, TRANSPORT_FRAME_SIZE);
	frame[0] = message->nad;
	if (single) {
		frame[1] = PCI_SINGLE | message->length;
	} else if (index) {
		frame[1] = PCI_CONSECUTIVE | (index & PCI_NUMBER);
	} else {
		frame[1] = PCI_FIRST | message->length >> 8;
		frame[head++] = (uint8_t)message->length;
	}
	memcpy(frame + head, message->bytes + offset,
	       MIN(TRANSPORT_FRAME_SIZE - head, message->length - offset));
	return true;
}

/* Both return the size of the frame's head. */
static int begin(struct transport_message *message, const uint8_t *frame, struct why *why)
{
	size_t number = frame[1] & PCI_NUMBER;

	message->nad = frame[0];
	switch (frame[1] & PCI_TYPE) {
	case PCI_SINGLE:
		message->length = number;
		if (!number || number > TRANSPORT_SINGLE_MAX)
			return why_set(why, -EPROTO, "a single frame claims %zu bytes", number);
		return HEAD_SIZE;
	case PCI_FIRST:
		message->length = number << 8 | frame[HEAD_SIZE];
		if (message->length <= TRANSPORT_SINGLE_MAX)
			return why_set(why, -EPROTO, "a first frame claims only %zu bytes",
				       message->length);
		return HEAD_SIZE + 1;
	case PCI_CONSECUTIVE:
		return why_set(why, -EPROTO, "a consecutive frame came without a first frame");
	default:
		return why_set(why, -EPROTO, "0x%02X is no frame type of LIN", frame[1]);
	}
}

static int proceed(const struct transport_receiver *receiver, const uint8_t *frame, struct why *why)
{
	size_t expected = receiver->frames & PCI_NUMBER;

	if ((frame[1] & PCI_TYPE) != PCI_CONSECUTIVE)
		return why_set(
			why, -EPROTO,
			"a consecutive frame was due after %zu of %zu bytes, not type 0x%02X",
			receiver->received, receiver->message.length, frame[1]);
	if ((frame[1] & PCI_NUMBER) != expected)
		return why_set(why, -EPROTO,
			       "wrong sequence number %d, expected %zu, after %zu of %zu bytes",
			       frame[1] & PCI_NUMBER, expected, receiver->received,
			       receiver->message.length);
	return HEAD_SIZE;
}

int transport_receive(struct transport_receiver *receiver,
		      const uint8_t frame[TRANSPORT_FRAME_SIZE], struct why *why)
{
	struct transport_message *message = &receiver->message;
	int head = receiver->frames ? proceed(receiver, frame, why) : begin(message, frame, why);
	size_t count;

	if (head < 0)
		return head;
	count = MIN(TRANSPORT_FRAME_SIZE - (size_t)head, message->length - receiver->received);
	memcpy(message->bytes + receiver->received, frame + head, count);
	receiver->received += count;
	receiver->frames++;
	return receiver->received < message->length ? -EAGAIN : 0;
}
