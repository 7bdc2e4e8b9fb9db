/*
 * A request is one byte longer than a reply with the same sequence code, so the checksum tells
 * them apart. Only a reply that is followed by 00 reads both ways.
 */
#include "ctl/serial/direction.h"

#include <string.h>

#include "ctl/serial/message.h"
#include "pcanlin/command.h"

static bool is_documented(const struct pcanlin_frame *request)
{
	const struct command *command = command_find(request->code);

	return command && request->count >= command->params_min &&
	       request->count <= command->params_max;
}

static bool ends_well(const uint8_t *bytes, size_t size, int length)
{
	return length > 0 && ((size_t)length == size || bytes[length] == PCANLIN_STX);
}

/*
 * Returns the length of the frame at the start and sets its direction, or returns 0. In the midst
 * of damage 1 false start in 256 passes the checksum, so there a frame needs more to speak for it.
 */
static int find_frame(const uint8_t *bytes, size_t size, bool in_step,
		      enum pcanlin_direction *direction)
{
	struct pcanlin_frame request, other;
	int to_module = pcanlin_decode(PCANLIN_TO_MODULE, bytes, size, &request);
	int to_host = pcanlin_decode(PCANLIN_TO_HOST, bytes, size, &other);
	int banner = (int)message_banner_size(bytes, size);

	if (banner) {
		*direction = PCANLIN_TO_HOST;
		return banner;
	}
	if (to_module > 0 && (is_documented(&request) ||
			      (to_host < 0 && in_step && ends_well(bytes, size, to_module)))) {
		*direction = PCANLIN_TO_MODULE;
		return to_module;
	}
	if (to_host > 0 &&
	    (in_step || *direction == PCANLIN_TO_HOST || ends_well(bytes, size, to_host))) {
		*direction = PCANLIN_TO_HOST;
		return to_host;
	}
	return 0;
}

bool direction_guess(struct recording *recording)
{
	enum pcanlin_direction direction = PCANLIN_TO_HOST;
	unsigned int seen = 0;
	int length = 0;

	for (size_t i = 0; i < recording->count; i += MAX(length, 1)) {
		length = find_frame(recording->bytes + i, recording->count - i, length || !i,
				    &direction);
		if (length && !seen)
			memset(recording->directions, direction, i);
		if (length)
			seen |= BIT(direction);
		memset(recording->directions + i, direction, MAX(length, 1));
	}
	return seen != BIT(PCANLIN_TO_HOST) && seen != BIT(PCANLIN_TO_MODULE);
}
