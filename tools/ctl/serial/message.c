#include "ctl/serial/message.h"

#include <stdio.h>
#include <string.h>

#include "common/jsonline.h"

#define BANNER_START "PCAN-LIN"

/* On a terminal. Most messages fit, and a column for the longest would leave no room. */
#define BYTES_WIDTH 23
#define NAME_WIDTH  33

void message_print(const struct cli *cli, const struct message *message)
{
	char hex[3 * MESSAGE_BYTES_MAX];

	text_from_bytes(hex, sizeof(hex), message->bytes, message->size, " ");
	printf("%c %-*s | %-*s |%s%s\n", message->mark, cli->terminal ? BYTES_WIDTH : 0, hex,
	       cli->terminal ? NAME_WIDTH : 0, message->name, *message->meaning ? " " : "",
	       message->meaning);
}

void message_add_json(json_t *object, const struct message *message)
{
	const char *direction = message->mark == '>' ? "to-module" :
				message->mark == '<' ? "to-host" :
						       "unknown";

	json_object_update_new(object,
			       json_pack("{sssossss}", "direction", direction, "bytes",
					 jsonline_hex(message->bytes, message->size), "name",
					 message->name, "meaning", message->meaning));
}

size_t message_banner_size(const uint8_t *bytes, size_t size)
{
	if (size < strlen(BANNER_START) || memcmp(bytes, BANNER_START, strlen(BANNER_START)) != 0)
		return 0;
	for (size_t i = 0; i < MIN(size, MESSAGE_BYTES_MAX) && bytes[i] != PCANLIN_STX; i++)
		if (bytes[i] == '\n')
			return i + 1;
	return 0;
}
