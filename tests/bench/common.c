#include "common.h"

#include <err.h>
#include <linux/can.h>
#include <net/if.h>
#include <sys/socket.h>

int open_can(const char *interface)
{
	struct sockaddr_can address = { .can_family = AF_CAN,
					.can_ifindex = if_nametoindex(interface) };
	const int size = 16 << 20;
	int fd = socket(AF_CAN, SOCK_RAW, CAN_RAW);

	if (fd < 0 || !address.can_ifindex ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size)) ||
	    bind(fd, (struct sockaddr *)&address, sizeof(address)))
		err(1, "cannot open a CAN socket on %s", interface);
	return fd;
}
