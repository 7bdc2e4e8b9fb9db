/* The control socket: its clients, and the streams that they can ask for. */
#pragma once

#include "bridge.h"

#define CLIENTS_MAX 64

struct client;

struct control {
	struct bridge *bridge;
	struct event_base *base;
	struct event acceptable;
	struct timer accept_timer;
	struct fault accept_fault, backlog_fault;

	TAILQ_HEAD(, client) clients;
	size_t client_count;
	TAILQ_HEAD(, client) lock_queue; /* the first holds the LIN lock */

	struct bus_observer observer;
	struct link_tracer tracer;
	unsigned int streams; /* that any client wants */
	struct timer flush_timer;
	int64_t flushed_at;
};

/* Serves the listening socket fd, which stays the caller's. */
void control_start(struct control *control, struct event_base *base, int fd, struct bridge *bridge);

/* Closes every connection. The module must have stopped, so that no client waits for it. */
void control_stop(struct control *control);

/* Part of control_start(). */
void streams_start(struct control *control);
