#include "ctl/serial/pairing.h"

#include <string.h>

#include "pcanlin/command.h"

/* Replies come in order, so the requests before one that is over are over too. */
static void forget_through(struct pairing *pairing, size_t index)
{
	pairing->count -= index + 1;
	memmove(pairing->requests, pairing->requests + index + 1,
		pairing->count * sizeof(pairing->requests[0]));
}

void pairing_add(struct pairing *pairing, const struct pcanlin_frame *request, size_t offset)
{
	/* These two are not answered by a frame. */
	if (request->code == CMD_DEFAULTS || request->code == CMD_RESET)
		return;
	/* A host that has seen replies and then uses a number again has given up on it. */
	for (size_t i = pairing->count; i--;) {
		const struct pending *old = &pairing->requests[i];

		if (old->passed && old->frame.sequence == request->sequence) {
			forget_through(pairing, i);
			break;
		}
	}
	if (pairing->count == PAIRING_MAX)
		forget_through(pairing, 0);
	pairing->requests[pairing->count++] = (struct pending){ offset, *request, false };
}

static size_t find_request(const struct pairing *pairing, const struct pcanlin_frame *reply)
{
	for (size_t i = 0; i < pairing->count; i++) {
		const struct pcanlin_frame *request = &pairing->requests[i].frame;

		if (request->sequence == reply->sequence && command_accepts(request, reply))
			return i;
	}
	/* An error may carry number 0 whatever the request had. */
	return !reply->sequence && command_result(reply) != PCANLIN_OK ? 0 : pairing->count;
}

bool pairing_take(struct pairing *pairing, const struct pcanlin_frame *reply,
		  struct pending *request)
{
	size_t index = find_request(pairing, reply);
	bool found = index < pairing->count;

	if (found) {
		*request = pairing->requests[index];
		forget_through(pairing, index);
	}
	for (size_t i = 0; i < pairing->count; i++)
		pairing->requests[i].passed = true;
	return found;
}
