/* The pseudo-terminal that stands for the host's serial adapter, and the link to it. */
#pragma once

#include <event2/event.h>
#include <stdbool.h>
#include <stdint.h>

#include "pcanlin/text.h"

struct pty {
	struct event_base *base;
	const char *link; /* the caller's, or NULL */
	void (*readable)(void *owner);
	void *owner;

	int fd; /* -1 while unplugged */
	char name[32];
	struct event *input;
	struct event *opened;
};

void pty_init(struct pty *pty, struct event_base *base, const char *link,
	      void (*readable)(void *owner), void *owner);

/* Makes a pty with another name than the last one had, and links to it. */
int pty_plug(struct pty *pty, struct why *why);
void pty_unplug(struct pty *pty);

bool pty_has_host(const struct pty *pty);

/* The rate that the host has set, or 0 for one that is far from any of the module's. */
unsigned int pty_host_baud(const struct pty *pty);

/* Returns the number of bytes read. Reading into no room stops the callback until pty_resume(). */
size_t pty_read(struct pty *pty, uint8_t *bytes, size_t room);
void pty_resume(struct pty *pty);

/* Returns false if there is no host, or if it has left too much unread. */
bool pty_write(struct pty *pty, const uint8_t *bytes, size_t count);
