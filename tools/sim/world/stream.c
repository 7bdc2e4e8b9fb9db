#include "sim/world/stream.h"

#include "sim/module/can.h"
#include "sim/module/lin.h"

#define NUMBER_SIZE 4
#define LIN_RECHECK (500 * MICROSECOND)

/* When the line will have carried this frame, whether or not the module forwards it. */
static uint64_t line_ready_at(const struct stream *stream)
{
	const struct line *line = stream->module->serial.line;
	size_t shortest = MESSAGE_OVERHEAD + 1 + (stream->frame.remote ? 0 : stream->frame.length);

	return MAX(line->idle_at, line->clock->now + line_time(line, shortest));
}

static void send_frame(void *owner)
{
	struct stream *stream = owner;
	struct module *module = stream->module;
	struct frame *frame = &stream->frame;
	size_t size = MIN(frame->length, NUMBER_SIZE);

	if (stream->bus == BUS_CAN) {
		can_receive(module, frame);
	} else if (module->lin.waiting[LIN_FROM_OUTSIDE] ||
		   lin_inject(module, frame, stream->checksum)) {
		/* A master cannot be faster than its bus. */
		timer_start(&stream->timer, LIN_RECHECK);
		return;
	}
	if (stream->numbered)
		put_le(frame->data, size, get_le(frame->data, size) + 1);
	if (stream->count && !--stream->count)
		return;
	if (stream->period)
		timer_start(&stream->timer, stream->period);
	else
		timer_start_at(&stream->timer, line_ready_at(stream));
}

void stream_start(struct stream *stream)
{
	timer_init(&stream->timer, stream->module->clock, send_frame, stream);
	timer_start(&stream->timer, 0);
}

static void send_chatter(void *owner)
{
	struct chatter *chatter = owner;
	struct line *line = chatter->line;

	chatter->count += line_send(line, BUS_NONE, chatter->bytes, chatter->size);
	timer_start_at(&chatter->timer, MAX(line->clock->now + chatter->period, line->idle_at));
}

void chatter_start(struct chatter *chatter)
{
	timer_stop(&chatter->timer);
	timer_init(&chatter->timer, chatter->line->clock, send_chatter, chatter);
	timer_start(&chatter->timer, 0);
}
