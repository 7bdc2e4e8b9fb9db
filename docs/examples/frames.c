/*
 * Prints the bytes that make a PCAN-LIN send a CAN frame, and then the CAN frames in what a module
 * has sent, which comes from standard input.
 *
 *	cc frames.c -o frames $(pkg-config --cflags --libs pcanlin)
 */
#include <pcanlin.h>
#include <stdio.h>
#include <stdlib.h>

static void print_bytes(const uint8_t *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		printf(" %02X", bytes[i]);
	printf("\n");
}

static int print_request(void)
{
	const struct pcanlin_can can = { .id = 0x123, .length = 3, .data = { 0x0A, 0x0B, 0x0C } };
	struct pcanlin_frame frame;
	uint8_t bytes[PCANLIN_FRAME_MAX];
	int size = pcanlin_can_pack(&can, PCANLIN_REQUEST, &frame);

	if (size >= 0)
		size = pcanlin_encode(&frame, bytes, sizeof(bytes));
	if (size < 0)
		return size;
	printf("to send 123#0A0B0C, write");
	print_bytes(bytes, (size_t)size);
	return 0;
}

static void print_items(struct pcanlin_decoder *decoder, enum pcanlin_silence silence)
{
	struct pcanlin_item item;
	struct pcanlin_can can;

	while (pcanlin_decoder_next(decoder, silence, &item)) {
		if (item.damaged) {
			printf("damaged:");
			print_bytes(item.bytes, item.size);
		} else if (!pcanlin_can_unpack(&item.frame, &can)) {
			printf("received %03X:", (unsigned int)can.id);
			print_bytes(can.data, can.length);
		}
	}
}

int main(void)
{
	struct pcanlin_decoder *decoder;
	uint8_t bytes[256];
	size_t size;

	if (print_request())
		return EXIT_FAILURE;
	decoder = pcanlin_decoder_new(PCANLIN_TO_HOST);
	if (!decoder)
		return EXIT_FAILURE;
	while (!feof(stdin) && (size = fread(bytes, 1, sizeof(bytes), stdin))) {
		pcanlin_decoder_push(decoder, bytes, size);
		print_items(decoder, PCANLIN_BUSY);
	}
	/* No more bytes will come, so nothing needs to be held back. */
	print_items(decoder, PCANLIN_IDLE);
	pcanlin_decoder_free(decoder);
	return EXIT_SUCCESS;
}
