/*
 * Times the streaming decoder. For each of several runs on each kind and size of input, it prints
 * the processor time as "KIND BYTES SECONDS".
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "pcanlin/pcanlin.h"
#include "pcanlin/util.h"

#define SIZE_FIRST (1 << 20)
#define SIZE_LAST  (16 << 20)
#define RUNS	   5
#define READ_SIZE  256

#define CAN_FRAME_SIZE 14

static void fill_noise(uint8_t *bytes, size_t size)
{
	unsigned short state[3] = { 1, 2, 3 };

	for (size_t i = 0; i < size; i++)
		bytes[i] = nrand48(state) >> 16;
}

static void fill_clean(uint8_t *bytes, size_t size)
{
	fill_noise(bytes, size);
	for (size_t at = 0; at + CAN_FRAME_SIZE <= size; at += CAN_FRAME_SIZE) {
		struct pcanlin_can can = { .id = at % 0x800, .length = PCANLIN_DATA_MAX };
		struct pcanlin_frame frame;

		memcpy(can.data, bytes + at, sizeof(can.data));
		pcanlin_can_pack(&can, PCANLIN_FORWARDED, &frame);
		pcanlin_encode(&frame, bytes + at, CAN_FRAME_SIZE);
	}
}

static void fill_stx(uint8_t *bytes, size_t size)
{
	memset(bytes, PCANLIN_STX, size);
}

/* Every other byte starts the longest frame, whose checksum then fails. */
static void fill_false_starts(uint8_t *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		bytes[i] = i % 2 ? PCANLIN_PARAMS_MAX : PCANLIN_STX;
}

/* Valid frames full of false starts and with no frame behind them, so that each start is tried. */
static void fill_rivals(uint8_t *bytes, size_t size)
{
	struct pcanlin_frame frame = { .kind = PCANLIN_REPLY, .count = PCANLIN_PARAMS_MAX };

	fill_false_starts(frame.params, frame.count);
	memset(bytes, 0xFF, size);
	for (size_t at = 0; at + PCANLIN_FRAME_MAX <= size; at += PCANLIN_FRAME_MAX)
		pcanlin_encode(&frame, bytes + at, PCANLIN_FRAME_MAX);
}

static const struct input {
	const char *name;
	void (*fill)(uint8_t *bytes, size_t size);
} inputs[] = {
	{ "clean", fill_clean },   { "noise", fill_noise },
	{ "stx", fill_stx },	   { "false-starts", fill_false_starts },
	{ "rivals", fill_rivals },
};

static double time_decoder(const struct input *input, const uint8_t *bytes, size_t size)
{
	struct pcanlin_decoder *decoder = pcanlin_decoder_new(PCANLIN_TO_HOST);
	size_t pushed = 0, decoded = 0, frames = 0;
	clock_t start = clock();
	struct pcanlin_item item;

	if (!decoder)
		errx(1, "out of memory");
	while (pushed < size) {
		pushed += pcanlin_decoder_push(decoder, bytes + pushed,
					       MIN(size - pushed, READ_SIZE));
		while (pcanlin_decoder_next(decoder, pushed < size ? PCANLIN_BUSY : PCANLIN_IDLE,
					    &item)) {
			decoded += item.size;
			frames += !item.damaged;
		}
	}
	pcanlin_decoder_free(decoder);
	if (decoded != size || (input->fill == fill_clean && frames != size / CAN_FRAME_SIZE))
		errx(1, "%zu bytes of %s input gave %zu bytes and %zu frames", size, input->name,
		     decoded, frames);
	return (double)(clock() - start) / CLOCKS_PER_SEC;
}

int main(void)
{
	static uint8_t bytes[SIZE_LAST];

	for (const struct input *input = inputs; input < inputs + ARRAY_SIZE(inputs); input++) {
		input->fill(bytes, sizeof(bytes));
		/* The sizes take turns, so that a busy moment does not fall on one alone. */
		for (int run = 0; run < RUNS; run++)
			for (size_t size = SIZE_FIRST; size <= SIZE_LAST; size *= 2)
				printf("%s %zu %f\n", input->name, size,
				       time_decoder(input, bytes, size));
	}
	return 0;
}
