#include "sim/world/slaves.h"

#define MASTER_REQUEST_ID 0x3C
#define SLAVE_RESPONSE_ID 0x3D
#define GO_TO_SLEEP	  0x00

static void move(struct slave *slave)
{
	uint8_t *byte = &slave->frame.data[slave->byte];
	int min = slave->min, max = slave->max, step = slave->step;
	int next = *byte + (slave->falling ? -step : step);

	if (slave->motion == MOTION_COUNTER) {
		*byte = next > max ? min : next;
	} else if (slave->motion == MOTION_RAMP) {
		*byte = MAX(min, MIN(next, max));
		if (*byte == min || *byte == max)
			slave->falling = *byte == max;
	}
}

unsigned int slaves_hear_header(struct slaves *slaves, struct frame *frame, enum checksum *checksum,
				uint64_t now)
{
	struct slave *slave = &slaves->by_id[frame->id];
	unsigned int senders = 0;

	/* The break wakes the slaves, too late for this frame. */
	if (slaves->asleep) {
		slaves->asleep = false;
		return 0;
	}
	if (slave->present) {
		*frame = slave->frame;
		*checksum = slave->checksum;
		move(slave);
		return 1;
	}
	for (size_t i = 0; frame->id == SLAVE_RESPONSE_ID && i < DIAG_NODES; i++) {
		if (diag_respond(&slaves->nodes[i], frame->data, now)) {
			frame->length = FRAME_DATA_MAX;
			*checksum = CHECKSUM_CLASSIC;
			senders++;
		}
	}
	return senders;
}

void slaves_hear_frame(struct slaves *slaves, const struct frame *frame, enum checksum checksum,
		       uint64_t now)
{
	if (frame->id != MASTER_REQUEST_ID || frame->length != FRAME_DATA_MAX ||
	    checksum != CHECKSUM_CLASSIC)
		return;
	slaves->asleep = frame->data[0] == GO_TO_SLEEP;
	for (size_t i = 0; i < DIAG_NODES; i++)
		diag_hear(&slaves->nodes[i], frame->data, now);
}
