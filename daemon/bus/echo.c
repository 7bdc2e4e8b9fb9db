#include "bus/echo.h"

#include <string.h>

static struct echo *at(struct echoes *echoes, size_t index)
{
	return &echoes->ring[(echoes->oldest + index) % ECHOES_MAX];
}

static void forget(struct echoes *echoes, size_t count)
{
	echoes->oldest = (echoes->oldest + count) % ECHOES_MAX;
	echoes->count -= count;
}

void echoes_expect(struct echoes *echoes, const struct can_frame *frame, int64_t deadline)
{
	if (echoes->count == ECHOES_MAX)
		forget(echoes, 1);
	*at(echoes, echoes->count++) = (struct echo){ *frame, deadline };
}

/* A remote frame is sent without its length. */
bool echo_matches(const struct can_frame *sent, const struct can_frame *forwarded)
{
	return sent->can_id == forwarded->can_id &&
	       (sent->can_id & CAN_RTR_FLAG ||
		(sent->can_dlc == forwarded->can_dlc &&
		 !memcmp(sent->data, forwarded->data, sent->can_dlc)));
}

bool echoes_take(struct echoes *echoes, const struct can_frame *frame, int64_t now)
{
	for (size_t i = 0; i < echoes->count; i++) {
		if (now <= at(echoes, i)->deadline && echo_matches(&at(echoes, i)->frame, frame)) {
			forget(echoes, i + 1);
			return true;
		}
	}
	return false;
}
