/* One explained message of the serial line, as trace and decode show it. */
#pragma once

#include <jansson.h>

#include "common/cli.h"
#include "pcanlin/pcanlin.h"

#define MESSAGE_BYTES_MAX 128

/* All text must be safe to show. */
struct message {
	char mark; /* '>' towards the module, '<' towards the host, '?' if that is not known */
	size_t size;
	uint8_t bytes[MESSAGE_BYTES_MAX];
	const char *name, *meaning;
};

/* Prints "> BYTES | NAME | MEANING", after whatever the caller has put on the line. */
void message_print(const struct cli *cli, const struct message *message);

void message_add_json(json_t *object, const struct message *message);

/* The size of the line of text that a module sends when it boots, if the bytes start with it. */
size_t message_banner_size(const uint8_t *bytes, size_t size);
