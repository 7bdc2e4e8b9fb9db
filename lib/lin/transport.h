/* LIN's transport layer: cuts a message into frames of 8 bytes, and joins them again. No I/O. */
#pragma once

#include "pcanlin/text.h"

#define TRANSPORT_FRAME_SIZE  8
#define TRANSPORT_SINGLE_MAX  6 /* bytes of a message that needs one frame only */
#define TRANSPORT_MESSAGE_MAX 4095

#define NAD_SLEEP      0x00
#define NAD_FUNCTIONAL 0x7E /* all nodes listen, and none responds */
#define NAD_WILDCARD   0x7F

struct transport_message {
	uint8_t nad;
	size_t length;
	uint8_t bytes[TRANSPORT_MESSAGE_MAX];
};

/* Writes the message's frame with this index, from 0. Returns false if it has no such frame. */
bool transport_segment(const struct transport_message *message, size_t index,
		       uint8_t frame[TRANSPORT_FRAME_SIZE]);

/* Start with { 0 } for each message. */
struct transport_receiver {
	struct transport_message message;
	size_t frames, received;
};

/*
 * Takes the next frame. Returns 0 when the message is whole, and -EAGAIN while more must follow.
 * Fails with -EPROTO and a message for a frame that breaks the rules.
 */
int transport_receive(struct transport_receiver *receiver,
		      const uint8_t frame[TRANSPORT_FRAME_SIZE], struct why *why);
