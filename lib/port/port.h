/*
 * Opens a serial port or a pty for one owner: raw, 8N1, no flow control, non-blocking.
 *
 * Functions return a negative errno on failure. port_close() releases what port_open() took.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

struct sp_port;

struct port {
	int fd;			/* to wait on; -1 when closed */
	struct sp_port *serial; /* NULL for a pty */
	bool exclusive;
	bool restore_latency;
};

/*
 * Follows symbolic links, takes the port's lock, asks the adapter for low latency and discards old
 * input. -EBUSY means that another program has the port.
 */
int port_open(struct port *port, const char *path, unsigned int baud);
void port_close(struct port *port);

/* Changes the rate at once, and discards what is buffered in both directions. */
int port_set_baud(struct port *port, unsigned int baud);

/* Both return the bytes moved, 0 when they would have to wait, and -EPIPE after a hang-up. */
ssize_t port_read(struct port *port, uint8_t *bytes, size_t size);
ssize_t port_write(struct port *port, const uint8_t *bytes, size_t size);

/*
 * Writes a message for an error of port_open() that names its cure, and returns out. For a port
 * that is refused, this costs a port_find_holder().
 */
char *port_explain(char *out, size_t size, const char *path, int error);
