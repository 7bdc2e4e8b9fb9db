/*
 * The floor for the daemon's cost: it wakes up for whatever the module sends, and throws it away.
 *
 *	bench-reader DEVICE
 */
#include <err.h>
#include <poll.h>

#include "common.h"
#include "port/port.h"

int main(int argc, char **argv)
{
	struct port port;
	uint8_t bytes[256];

	if (argc != 2 || port_open(&port, argv[1], BAUD))
		errx(1, "cannot open the module's port");
	do
		poll(&(struct pollfd){ .fd = port.fd, .events = POLLIN }, 1, -1);
	while (port_read(&port, bytes, sizeof(bytes)) >= 0);
	return 0;
}
