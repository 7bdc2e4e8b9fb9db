#include "line.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <termios.h>

#include "common/wait.h"
#include "port/holder.h"
#include "port/port.h"
#include "printer.h"

#define REPLY_TIMEOUT US_PER_S

static int open_line(const struct options *options, struct port *port)
{
	const char *path = options->arguments[0];
	int error = port_open(port, path, (unsigned int)options->baud);
	char text[PATH_MAX];

	if (error)
		return cli_fail(options->cli, "port", "%s",
				port_explain(text, sizeof(text), path, error));
	wait_catch_interrupt();
	return CLI_OK;
}

static int transmit(struct port *port, const uint8_t *bytes, size_t size, int64_t deadline)
{
	for (size_t done = 0; done < size;) {
		ssize_t count = wait_fd(port->fd, POLLOUT, deadline);

		if (!count)
			count = port_write(port, bytes + done, size - done);
		if (count < 0)
			return (int)count;
		done += (size_t)count;
	}
	/* Closing the port would discard what has not left yet. */
	return tcdrain(port->fd) && errno != EIO ? -errno : 0;
}

/* Returns 0 when the printer has enough, and otherwise what ended the wait. */
static int receive(struct port *port, struct printer *printer, int64_t deadline)
{
	uint8_t window[UNITPKT_WINDOW];
	size_t filled = 0, used;
	ssize_t count = 0;

	while (count >= 0 && !printer_is_done(printer)) {
		count = monotonic_us() < deadline ? wait_fd(port->fd, POLLIN, deadline) :
						    -ETIMEDOUT;
		if (!count)
			count = port_read(port, window + filled, sizeof(window) - filled);
		filled += (size_t)MAX(count, 0);
		used = printer_feed(printer, window, filled, count < 0);
		filled -= used;
		memmove(window, window + used, filled);
	}
	return printer_is_done(printer) ? 0 : (int)count;
}

static int fail_line(const struct options *options, int error)
{
	if (error == -EINTR)
		return cli_fail(options->cli, "interrupted", "interrupted");
	return cli_fail(options->cli, "port", "%s: %s", options->arguments[0],
			error == -EPIPE ? "the port hung up" : strerror(-error));
}

/* A time-out is a failure unless it ends a wait for any number of packets, and one has come. */
static int conclude(const struct options *options, const struct printer *printer, int error)
{
	const char *path = options->arguments[0];
	int status = printer_finish(printer);
	char holder[PORT_HOLDER_SIZE];

	/* Only send takes Ctrl-C for a failure. */
	if (error == -EINTR)
		return cli_fail(options->cli, "interrupted",
				"interrupted after the packet was sent");
	if (error && error != -ETIMEDOUT)
		return fail_line(options, error);
	if (error && !printer->packets && port_find_holder(path, holder, sizeof(holder)))
		return cli_fail(options->cli, "timeout",
				"timed out: no good packet came from %s: %s", path, holder);
	if (error && !printer->packets)
		return cli_fail(options->cli, "timeout", "timed out: no good packet came from %s",
				path);
	if (error && printer->limit)
		return cli_fail(options->cli, "timeout",
				"timed out: %" PRIu64 " of %" PRIu64 " packets came from %s",
				printer->packets, printer->limit, path);
	return status;
}

int verb_send(const struct options *options)
{
	struct printer printer = { .cli = options->cli,
				   .crc = options->crc,
				   .limit = options->packets };
	int64_t timeout = options->timeout ? options->timeout : REPLY_TIMEOUT;
	uint8_t bytes[UNITPKT_MAX_SIZE];
	size_t size = options_packet(options, 1, bytes);
	struct port port;
	int error, status;

	if (!size)
		return CLI_USAGE;
	if (options->given & GIVEN(NO_REPLY) && options->packets)
		return cli_usage(options->cli, "give either --count or --no-reply");
	if (!printer.limit && !address_is_broadcast(options->address))
		printer.limit = 1;
	if (open_line(options, &port))
		return CLI_FAILED;
	error = transmit(&port, bytes, size, monotonic_us() + timeout);
	status = error ? fail_line(options, error) : CLI_OK;
	if (!error && !(options->given & GIVEN(NO_REPLY)))
		status = conclude(options, &printer,
				  receive(&port, &printer, monotonic_us() + timeout));
	port_close(&port);
	return status;
}

int verb_listen(const struct options *options)
{
	struct printer printer = { .cli = options->cli,
				   .crc = options->crc,
				   .limit = options->packets };
	struct port port;
	int error;

	if (open_line(options, &port))
		return CLI_FAILED;
	cli_note(options->cli, "listening on %s at %" PRIu64 " baud", options->arguments[0],
		 options->baud);
	error = receive(&port, &printer,
			options->timeout ? monotonic_us() + options->timeout : WAIT_FOREVER);
	port_close(&port);
	return conclude(options, &printer, error == -EINTR ? 0 : error);
}
