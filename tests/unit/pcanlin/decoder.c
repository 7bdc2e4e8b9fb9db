/* The streaming decoder. What it finds is written as "[frame] damage [frame]". */
#include "support.h"

#define ACK	  "02 01 00 01"
#define CAN	  "02 9B 08 79 00 0A 0B 0C 0D 0E 0F 10 20 DB"
#define LIN	  "02 A9 BC AA BB CC DD EE FF 11 22 37"
#define CAN_ERROR "02 94 24 02 A2 05 80 94"

/* A CAN frame whose data is two acknowledgements, and one whose data has a single one */
#define HOLDS_TWO "02 9B 08 79 00 " ACK " " ACK " EA"
#define HOLDS_ONE "02 9B 08 79 00 11 " ACK " 22 33 44 AC"

/* With the first three bytes of LIN, this passes as a whole frame. */
#define CUT_OFF "02 96 03 56 04 D0"

#define STREAM_FRAMES 40

static const struct {
	const char *stream, *busy, *paused, *idle; /* what each longer silence adds */
} stories[] = {
	/* Without a plausible start inside it, a frame is delivered at once. */
	{ ACK, "[" ACK "]", "", "" },
	{ CAN " " LIN, "[" CAN "] [" LIN "]", "", "" },
	{ "02 A3 81 02 00 20", "[02 A3 81 02 00 20]", "", "" },
	{ HOLDS_ONE, "[" HOLDS_ONE "]", "", "" },
	/* With one, it waits for the next byte or a pause, and no longer. */
	{ "02 02 00 00 02", "", "[02 02 00 00 02]", "" },
	{ "02 A3 81 02 05 25", "", "[02 A3 81 02 05 25]", "" },
	{ "02 A3 81 02 05 25 02", "[02 A3 81 02 05 25]", "", "02" },
	{ "02 A3 81 02 05 25 FF", "", "", "[02 A3 81 02 05 25] FF" },
	/* Frames in a payload stay payload. */
	{ HOLDS_TWO, "", "[" HOLDS_TWO "]", "" },
	{ HOLDS_TWO " " ACK, "[" HOLDS_TWO "] [" ACK "]", "", "" },
	{ HOLDS_ONE " FF", "[" HOLDS_ONE "] FF", "", "" },
	/* Text, false starts and cut-off frames */
	{ "50 43 41 4E 0D 0A " ACK, "50 43 41 4E 0D 0A [" ACK "]", "", "" },
	{ "02 " ACK, "02 [" ACK "]", "", "" },
	{ "02 03 " ACK " " ACK, "02 03 [" ACK "] [" ACK "]", "", "" },
	{ "02 9B 08 79 00 " LIN, "02 9B 08 79 00 [" LIN "]", "", "" },
	{ "02 9B 08 79", "", "", "02 9B 08 79" },
	/* A false start holds the last frame back only until the line is idle. */
	{ "02 0F " ACK, "", "", "02 0F [" ACK "]" },
	{ "02 9B 08 79 00 " ACK " " ACK, "", "", "02 9B 08 79 00 [" ACK "] [" ACK "]" },
	/* The inner frame wins when no STX follows the outer one. */
	{ CUT_OFF " " LIN, CUT_OFF " [" LIN "]", "", "" },
	{ "02 02 00 00 " ACK, "02 02 00 00 [" ACK "]", "", "" },
	/* An error report is a byte longer than it says. */
	{ CAN_ERROR " " ACK, "[" CAN_ERROR "] [" ACK "]", "", "" },
};

static void add_items(struct string *found, struct pcanlin_decoder *decoder,
		      enum pcanlin_silence silence)
{
	struct pcanlin_item item;

	while (pcanlin_decoder_next(decoder, silence, &item))
		text_append(found->text, sizeof(found->text), item.damaged ? "%s%s" : "%s[%s]",
			    *found->text ? " " : "", hex_of(item.bytes, item.size).text);
}

static struct string feed(struct pcanlin_decoder *decoder, const uint8_t *bytes, size_t size,
			  size_t step, enum pcanlin_silence silence)
{
	struct string found = { "" };

	for (size_t i = 0; i < size; i += step) {
		size_t piece = MIN(step, size - i);

		if (pcanlin_decoder_push(decoder, bytes + i, piece) != piece)
			ck_abort_msg("the decoder is full");
		add_items(&found, decoder, PCANLIN_BUSY);
	}
	add_items(&found, decoder, silence);
	return found;
}

static struct string decode_all(enum pcanlin_direction direction, const uint8_t *bytes, size_t size,
				size_t step)
{
	struct pcanlin_decoder *decoder = pcanlin_decoder_new(direction);
	struct string found = feed(decoder, bytes, size, step, PCANLIN_IDLE);

	ck_assert_uint_eq(pcanlin_decoder_held(decoder), 0);
	pcanlin_decoder_free(decoder);
	return found;
}

static size_t random_stream(uint64_t *seed, enum pcanlin_direction direction, uint8_t *bytes,
			    struct string *frames)
{
	size_t size = 0;

	frames->text[0] = '\0';
	for (int i = 0; i < STREAM_FRAMES; i++) {
		struct pcanlin_frame frame = random_frame(seed, direction);
		int length = pcanlin_encode(&frame, bytes + size, PCANLIN_FRAME_MAX);

		text_append(frames->text, sizeof(frames->text), "%s[%s]", i ? " " : "",
			    hex_of(bytes + size, length).text);
		size += length;
	}
	return size;
}

START_TEST(frames_come_as_early_as_they_are_certain)
{
	struct bytes bytes = hex(stories[_i].stream);

	for (size_t step = 1; step <= bytes.size; step++) {
		struct pcanlin_decoder *decoder = pcanlin_decoder_new(PCANLIN_TO_HOST);

		assert_text(feed(decoder, bytes.data, bytes.size, step, PCANLIN_BUSY),
			    stories[_i].busy);
		assert_text(feed(decoder, NULL, 0, 1, PCANLIN_PAUSED), stories[_i].paused);
		assert_text(feed(decoder, NULL, 0, 1, PCANLIN_IDLE), stories[_i].idle);
		pcanlin_decoder_free(decoder);
	}
}
END_TEST

START_TEST(a_cut_off_frame_can_pass_with_the_start_of_the_next)
{
	ck_assert_int_eq(to_host(CUT_OFF " 02 A9 BC").source, PCANLIN_SOURCE_CAN);
}
END_TEST

START_TEST(a_clean_stream_gives_its_frames_wherever_it_is_split)
{
	uint8_t bytes[STREAM_FRAMES * PCANLIN_FRAME_MAX];
	struct string frames;
	uint64_t seed = 4;

	for (int i = 0; i < 100; i++) {
		size_t size = random_stream(&seed, i % 2, bytes, &frames);

		assert_text(decode_all(i % 2, bytes, size, 1), frames.text);
		assert_text(decode_all(i % 2, bytes, size, 2 + unit_random(&seed, 255)),
			    frames.text);
	}
}
END_TEST

START_TEST(splitting_a_damaged_stream_changes_nothing)
{
	uint8_t bytes[STREAM_FRAMES * PCANLIN_FRAME_MAX];
	struct string found;
	uint64_t seed = 5;

	for (int i = 0; i < 100; i++) {
		size_t size = random_stream(&seed, i % 2, bytes, &found);

		for (int hits = 0; hits < 20; hits++)
			bytes[unit_random(&seed, size)] = hits % 2 ? PCANLIN_STX : hits;
		found = decode_all(i % 2, bytes, size, 1);
		assert_text(decode_all(i % 2, bytes, size, 2 + unit_random(&seed, 255)),
			    found.text);
	}
}
END_TEST

static void assert_only_the_middle_is_lost(const struct bytes *middle)
{
	struct string stream, expected, lost = hex_of(middle->data, middle->size);
	struct bytes bytes;

	snprintf(stream.text, sizeof(stream.text), ACK " %s " LIN, lost.text);
	snprintf(expected.text, sizeof(expected.text), "[" ACK "] %s [" LIN "]", lost.text);
	bytes = hex(stream.text);
	assert_text(decode_all(PCANLIN_TO_HOST, bytes.data, bytes.size, 1), expected.text);
}

START_TEST(a_flipped_bit_costs_only_its_frame)
{
	for (size_t bit = 0; bit < 8 * hex(CAN).size; bit++) {
		struct bytes frame = hex(CAN);

		frame.data[bit / 8] ^= 1 << bit % 8;
		assert_only_the_middle_is_lost(&frame);
	}
}
END_TEST

START_TEST(a_frame_cut_off_anywhere_costs_only_itself)
{
	struct bytes frame = hex(CAN);

	while (--frame.size)
		assert_only_the_middle_is_lost(&frame);
}
END_TEST

START_TEST(items_have_their_offset_in_the_stream_even_after_a_reset)
{
	struct pcanlin_decoder *decoder = pcanlin_decoder_new(PCANLIN_TO_HOST);
	struct bytes first = hex("02 9B 08"), second = hex("FF FF " ACK);
	struct pcanlin_item item;

	pcanlin_decoder_push(decoder, first.data, first.size);
	ck_assert_uint_eq(pcanlin_decoder_held(decoder), 3);
	pcanlin_decoder_reset(decoder);
	ck_assert(!pcanlin_decoder_next(decoder, PCANLIN_IDLE, &item));
	pcanlin_decoder_push(decoder, second.data, second.size);
	ck_assert(pcanlin_decoder_next(decoder, PCANLIN_BUSY, &item));
	ck_assert(item.damaged && item.offset == 3 && item.size == 2);
	ck_assert(pcanlin_decoder_next(decoder, PCANLIN_BUSY, &item));
	ck_assert(!item.damaged && item.offset == 5 && item.frame.kind == PCANLIN_REPLY);
	pcanlin_decoder_free(decoder);
}
END_TEST

START_TEST(a_full_decoder_says_how_much_it_took)
{
	struct pcanlin_decoder *decoder = pcanlin_decoder_new(PCANLIN_TO_HOST);
	static const uint8_t zeros[4096];
	size_t taken = pcanlin_decoder_push(decoder, zeros, sizeof(zeros));

	ck_assert(taken >= 256 && taken < sizeof(zeros));
	ck_assert_uint_eq(pcanlin_decoder_push(decoder, zeros, 1), 0);
	ck_assert_uint_eq(pcanlin_decoder_held(decoder), taken);
	pcanlin_decoder_free(decoder);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	add_table_test(tests, frames_come_as_early_as_they_are_certain, stories);
	tcase_add_test(tests, a_cut_off_frame_can_pass_with_the_start_of_the_next);
	tcase_add_test(tests, a_clean_stream_gives_its_frames_wherever_it_is_split);
	tcase_add_test(tests, splitting_a_damaged_stream_changes_nothing);
	tcase_add_test(tests, a_flipped_bit_costs_only_its_frame);
	tcase_add_test(tests, a_frame_cut_off_anywhere_costs_only_itself);
	tcase_add_test(tests, items_have_their_offset_in_the_stream_even_after_a_reset);
	tcase_add_test(tests, a_full_decoder_says_how_much_it_took);
}
