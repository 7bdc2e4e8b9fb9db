#include "ctl/serial/decode.h"

#include <stdio.h>
#include <string.h>

#include "common/jsonline.h"
#include "ctl/serial/message.h"
#include "ctl/serial/pairing.h"
#include "pcanlin/describe.h"
#include "pcanlin/wire.h"

#define FRAMING_SIZE 3 /* STX, the sequence code and the checksum */

/* One direction's bytes. The other's may come in between, even in the middle of a frame. */
struct lane {
	const struct recording *recording;
	enum pcanlin_direction direction;
	struct pcanlin_decoder *decoder;
	size_t fed;    /* the first byte of the recording that the decoder has not seen */
	size_t offset; /* of the item; the recording's size when there is none left */
	struct pcanlin_item item; /* the next one to be shown */
};

struct entry {
	size_t offset;
	struct message message;
	bool damaged, paired;
	struct pending request; /* if paired */
	struct description description;
};

static size_t lane_skip(const struct lane *lane, size_t offset)
{
	while (offset < lane->recording->count &&
	       lane->recording->directions[offset] != lane->direction)
		offset++;
	return offset;
}

static void lane_advance(struct lane *lane)
{
	const struct recording *recording = lane->recording;

	for (size_t i = 0; i < lane->item.size; i++)
		lane->offset = lane_skip(lane, lane->offset + 1);
	while (lane->offset < recording->count &&
	       !pcanlin_decoder_next(lane->decoder,
				     lane->fed < recording->count ? PCANLIN_BUSY : PCANLIN_IDLE,
				     &lane->item)) {
		pcanlin_decoder_push(lane->decoder, recording->bytes + lane->fed, 1);
		lane->fed = lane_skip(lane, lane->fed + 1);
	}
}

static void lane_start(struct lane *lane, const struct recording *recording,
		       enum pcanlin_direction direction)
{
	*lane = (struct lane){
		.recording = recording,
		.direction = direction,
		.item.bytes = recording->bytes,
		.decoder = cli_need(pcanlin_decoder_new(direction)),
	};
	lane->fed = lane->offset = lane_skip(lane, 0);
	lane_advance(lane);
}

static void take_bytes(struct lane *lane, struct message *message)
{
	memcpy(message->bytes + message->size, lane->item.bytes, lane->item.size);
	message->size += lane->item.size;
	lane_advance(lane);
}

/* The size that damaged bytes announce for themselves, or 0 if they do not start like a frame. */
static size_t announced_size(const struct message *message)
{
	size_t size = FRAMING_SIZE + (message->bytes[1] & SC_COUNT_MASK);

	if (message->size < 2 || message->bytes[0] != PCANLIN_STX)
		return 0;
	return size + (message->mark == '>' || (message->mark == '?' && message->size > size));
}

static void describe_damage(const struct message *message, struct description *description)
{
	size_t size = message->size, announced = announced_size(message);
	char *meaning = description->meaning;
	size_t room = sizeof(description->meaning);
	uint8_t sum = 0;

	for (size_t i = 1; i + 1 < size; i++)
		sum ^= message->bytes[i];
	description->name = "damaged";
	if (size == announced && sum != message->bytes[size - 1])
		snprintf(meaning, room, "the checksum is %02X, and should be %02X",
			 message->bytes[size - 1], sum);
	else if (size < announced)
		snprintf(meaning, room, "a frame that is cut off after %zu bytes", size);
	else
		snprintf(meaning, room, "%zu byte%s outside any valid frame", size,
			 size == 1 ? "" : "s");
}

static bool describe_banner(struct entry *entry)
{
	const char *text = (const char *)entry->message.bytes;
	size_t size = entry->message.size;

	if (entry->message.mark == '>' || message_banner_size(entry->message.bytes, size) != size)
		return false;
	entry->message.mark = '<';
	entry->description.name = "banner";
	text_escape(entry->description.meaning, sizeof(entry->description.meaning), text,
		    size - 1 - (text[size - 2] == '\r'));
	return true;
}

/* The decoder hands damage over in pieces, which are joined up to the end of a frame. */
static void take_damage(struct lane *lane, const struct lane *other, struct entry *entry)
{
	struct message *message = &entry->message;

	do {
		take_bytes(lane, message);
		if (describe_banner(entry))
			return;
	} while (lane->offset < other->offset && lane->item.damaged &&
		 message->size + lane->item.size <= sizeof(message->bytes) &&
		 (message->size != announced_size(message) ||
		  (message->mark == '?' && lane->item.bytes[0] != PCANLIN_STX)));
	entry->damaged = true;
	describe_damage(message, &entry->description);
}

static void take_frame(struct lane *lane, struct pairing *pairing, struct entry *entry)
{
	const struct pcanlin_frame *frame = &lane->item.frame;

	if (frame->kind == PCANLIN_REQUEST)
		pairing_add(pairing, frame, lane->offset);
	if (frame->kind == PCANLIN_REPLY)
		entry->paired = pairing_take(pairing, frame, &entry->request);
	describe_frame(frame, entry->paired ? &entry->request.frame : NULL, &entry->description);
	take_bytes(lane, &entry->message);
}

static void print_entry(const struct cli *cli, const struct entry *entry)
{
	struct message message = entry->message;
	struct description request = { .name = "" };
	char name[128];
	json_t *object;

	message.name = entry->description.name;
	message.meaning = entry->description.meaning;
	if (entry->paired)
		describe_frame(&entry->request.frame, NULL, &request);
	if (!cli->json) {
		if (entry->paired) {
			snprintf(name, sizeof(name), "reply to %zu", entry->request.offset);
			if (!cli->terminal) /* where it would not fit the column */
				text_append(name, sizeof(name), ": %s", request.name);
			message.name = name;
		}
		printf("%*zu ", cli->terminal ? 6 : 0, entry->offset);
		message_print(cli, &message);
		return;
	}
	object = cli_need(json_pack("{sIsb}", "offset", (json_int_t)entry->offset, "damaged",
				    entry->damaged));
	message_add_json(object, &message);
	if (entry->paired)
		json_object_set_new(object, "request",
				    json_pack("{sIss}", "offset", (json_int_t)entry->request.offset,
					      "name", request.name));
	jsonline_print(object);
}

void decode_print(const struct cli *cli, const struct recording *recording, bool guessed)
{
	struct pairing pairing = { 0 };
	struct lane requests, answers;

	lane_start(&requests, recording, PCANLIN_TO_MODULE);
	lane_start(&answers, recording, PCANLIN_TO_HOST);
	while (MIN(requests.offset, answers.offset) < recording->count) {
		bool to_module = requests.offset < answers.offset;
		struct lane *lane = to_module ? &requests : &answers;
		struct entry entry = { .offset = lane->offset,
				       .message.mark = to_module ? '>' : '<' };

		if (lane->item.damaged && guessed)
			entry.message.mark = '?';
		if (lane->item.damaged)
			take_damage(lane, to_module ? &answers : &requests, &entry);
		else
			take_frame(lane, &pairing, &entry);
		print_entry(cli, &entry);
	}
	pcanlin_decoder_free(requests.decoder);
	pcanlin_decoder_free(answers.decoder);
}
