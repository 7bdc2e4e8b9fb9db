#include "serialport.h"

#include <fcntl.h>
#include <libserialport.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

struct sp_port {
	char *name;
	int fd;
};

struct serialport serialport;

enum sp_return sp_get_port_by_name(const char *portname, struct sp_port **port_ptr)
{
	*port_ptr = malloc(sizeof(**port_ptr));
	if (!*port_ptr)
		return SP_ERR_MEM;
	**port_ptr = (struct sp_port){ strdup(portname), -1 };
	return SP_OK;
}

/* Neither version closes the port here. */
void sp_free_port(struct sp_port *port)
{
	free(port->name);
	free(port);
}

enum sp_return sp_open(struct sp_port *port, enum sp_mode flags)
{
	port->fd = open(port->name, O_RDWR | O_NONBLOCK | O_NOCTTY);
	if (port->fd < 0)
		return SP_ERR_FAIL;
	/* 0.1.2 returns with the descriptor still open. */
	if (serialport.locks && (flock(port->fd, LOCK_EX | LOCK_NB) || ioctl(port->fd, TIOCEXCL)))
		return SP_ERR_FAIL;
	if (serialport.unsupported) {
		sp_close(port);
		return SP_ERR_FAIL;
	}
	serialport.setups++;
	return SP_OK;
}

enum sp_return sp_close(struct sp_port *port)
{
	if (port->fd < 0)
		return SP_ERR_ARG;
	close(port->fd);
	port->fd = -1;
	return SP_OK;
}

enum sp_return sp_get_port_handle(const struct sp_port *port, void *result_ptr)
{
	*(int *)result_ptr = port->fd;
	return SP_OK;
}

enum sp_return sp_set_baudrate(struct sp_port *port, int baudrate)
{
	return port->fd < 0 ? SP_ERR_ARG : SP_OK;
}
