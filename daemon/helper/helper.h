/*
 * The daemon's end of the line to its privileged helper.
 *
 * The helper listens at $PCANLIN_HELPER, or else is forked, with whatever privileges the daemon
 * has. One that goes away is started again.
 */
#pragma once

#include <sys/types.h>

#include "helper/protocol.h"
#include "log.h"

/* One interface's share of the line */
struct helper_user {
	struct helper *helper;
	enum helper_interface interface;
	const char *name;

	void (*replied)(struct helper_user *user, enum helper_verb verb, int error);

	/* The helper is gone, or a new one knows nothing. No reply is due any more. */
	void (*reset)(struct helper_user *user);
};

struct helper {
	struct helper_user *users[HELPER_INTERFACES];
	struct event_base *base; /* NULL until the start */
	int fd;
	int error;   /* why there is no helper, as a negative errno; or 0 */
	pid_t child; /* 0 for one that was not forked */
	struct event readable;
	struct timer retry;
	struct fault losses;
};

/* The helper must be all zeros before its first user joins. */
void helper_join(struct helper *helper, enum helper_interface interface, struct helper_user *user);

/* Does nothing without a user. A failure is left in helper->error. */
void helper_start(struct helper *helper, struct event_base *base);

/* Waits a moment for the helper to tidy up. */
void helper_stop(struct helper *helper);

/* Returns a socket, or a negative errno. It waits for the reply, so it is for the start only. */
int helper_open(struct helper_user *user, enum helper_verb verb);

/* Returns whether the request is on its way. */
bool helper_ask(struct helper_user *user, enum helper_verb verb, int index, uint32_t value);
