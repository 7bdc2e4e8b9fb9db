#include "notation.h"

#include <check.h>
#include <stdio.h>
#include <stdlib.h>

#include "pcanlin/text.h"

struct cantalk_frame notation_parse(const char *text)
{
	char *hash;
	struct cantalk_frame frame = { .id = (uint16_t)strtoul(text, &hash, 16) };
	int length = text_to_bytes(hash + 1, frame.data, sizeof(frame.data));

	ck_assert_msg(*hash == '#' && length >= 0, "%s is no frame", text);
	frame.length = (uint8_t)length;
	return frame;
}

char *notation_format(char out[NOTATION_SIZE], const struct cantalk_frame *frame)
{
	char data[2 * sizeof(frame->data) + 1];

	snprintf(out, NOTATION_SIZE, "%03X#%s", frame->id,
		 text_from_bytes(data, sizeof(data), frame->data, frame->length, ""));
	return out;
}
