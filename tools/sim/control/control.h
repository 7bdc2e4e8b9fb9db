/* Takes lines from standard input and from the control socket's clients, and answers them. */
#pragma once

#include <event2/listener.h>

#include "sim/control/bench.h"

#define CONTROL_LINE_MAX    16384
#define CONTROL_CLIENTS_MAX 64

struct client {
	struct control *control;
	struct bufferevent *socket; /* NULL for the console */
	struct evbuffer *in, *out;
	bool watching[BUSES];
	bool skipping; /* the rest of a line that is too long */
	bool ended;
	LIST_ENTRY(client) entry;
};

struct control {
	struct bench *bench;
	struct client console;
	struct event *console_event;
	const char *path;
	struct evconnlistener *listener;
	LIST_HEAD(, client) clients;
	size_t client_count;
};

/* control must be zeroed, and needs control_destroy() even after a failure. */
int control_init(struct control *control, struct bench *bench);
void control_destroy(struct control *control);

/* Runs one command, and prints its key=value lines on standard output. */
int control_run(struct control *control, const char *command, struct why *why);

/* Replaces a socket that nobody answers on. The caller keeps path alive. */
int control_listen(struct control *control, const char *path, struct why *why);

/* Runs a file on standard input at once, and a terminal or a pipe as its lines come. */
int control_read_console(struct control *control, struct why *why);
