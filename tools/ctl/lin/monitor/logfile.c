#include "ctl/lin/monitor/logfile.h"

#include <errno.h>
#include <fnmatch.h>
#include <string.h>

#include "pcanlin/pcanlin.h"

#define BAD_LINES_SHOWN 10
#define BAD_LINES_MAX	1000			   /* before the first frame */
#define MARK_BYTES	"\xEF\xBB\xBF\xFE\xFF\x1A" /* of byte-order marks, and DOS's end of file */

/*
 * Returns 1 for a line and 0 at the end. lib/textfile cannot follow a pipe, but a log is ASCII: so
 * without the NULs and the byte-order mark, every encoding is the same.
 */
static int read_line(struct logfile *log)
{
	size_t length = 0;
	int c;

	log->number++;
	for (size_t count = 0; count < 4 * LOGFILE_LINE_MAX && length < LOGFILE_LINE_MAX; count++) {
		c = feed_byte(log->feed);
		if (c == EOF && log->feed->error)
			return log->feed->error;
		if (!c || (c != EOF && !length && strchr(MARK_BYTES, c)))
			continue;
		if (c == '\n' && log->after_cr) {
			log->after_cr = false;
			continue;
		}
		log->after_cr = c == '\r';
		if (c == EOF || c == '\n' || c == '\r') {
			log->text[length] = '\0';
			return c != EOF || length;
		}
		log->text[length++] = (char)c;
	}
	return -E2BIG;
}

static bool named_can(const char *interface)
{
	return !fnmatch("*-can", interface, FNM_CASEFOLD);
}

bool logfile_named_lin(const char *interface)
{
	return !named_can(interface) && strcasestr(interface, "lin");
}

static bool beyond_lin(const struct candump_line *line)
{
	canid_t id = line->frame.can_id;

	return line->fd ||
	       (!(id & (CAN_EFF_FLAG | CAN_ERR_FLAG)) && (id & CAN_SFF_MASK) > PCANLIN_LIN_ID_MAX);
}

/* A name such as vcan0 tells nothing. But a file with no other, and only LIN's IDs, is clear. */
static void guess_interface(struct logfile *log)
{
	struct logfile ahead = *log;
	struct candump_line line;
	bool clear = true;

	while (clear && read_line(&ahead) > 0) {
		if (candump_parse(ahead.text, &line))
			continue;
		if (!*ahead.wanted)
			snprintf(ahead.wanted, sizeof(ahead.wanted), "%s", line.interface);
		clear = !strcmp(ahead.wanted, line.interface) && !named_can(line.interface) &&
			!logfile_named_lin(line.interface) && !beyond_lin(&line);
	}
	if (clear && *ahead.wanted) {
		memcpy(log->wanted, ahead.wanted, sizeof(log->wanted));
		cli_warn(log->cli, "%s: taking %s, its only interface, for the LIN bus", log->path,
			 log->wanted);
	}
}

void logfile_open(struct logfile *log, const struct cli *cli, struct feed *feed,
		  const char *interface)
{
	*log = (struct logfile){ .cli = cli, .path = feed->path, .feed = feed };
	if (interface) {
		snprintf(log->wanted, sizeof(log->wanted), "%s", interface);
	} else if (feed->origin >= 0) {
		guess_interface(log);
		feed_rewind(feed);
	}
}

static bool is_lin(struct logfile *log, const char *interface)
{
	if (*log->wanted ? !strcmp(log->wanted, interface) : logfile_named_lin(interface))
		return true;
	if (!*log->wanted && !*log->other && !named_can(interface)) {
		snprintf(log->other, sizeof(log->other), "%s", interface);
		cli_warn(log->cli, "%s:%zu: passing over %s (if it is LIN, give --interface %s)",
			 log->path, log->number, log->other, log->other);
	}
	return false;
}

static bool take_line(struct logfile *log, struct candump_line *line)
{
	const char *start = log->text + strspn(log->text, " \t");
	bool indented = start != log->text;

	if (!*start || *start == '#')
		return false;
	if (candump_parse(log->text, line)) {
		/* candump -e explains an error frame in the lines below it. */
		if (!(indented && log->after_error_frame) && log->bad++ < BAD_LINES_SHOWN)
			cli_warn(log->cli, "%s:%zu: this is not a frame as candump writes it",
				 log->path, log->number);
		return false;
	}
	log->after_error_frame = line->frame.can_id & CAN_ERR_FLAG;
	if (is_lin(log, line->interface) && !line->fd) {
		log->taken++;
		return true;
	}
	log->passed++;
	return false;
}

bool logfile_next(struct logfile *log, struct candump_line *line)
{
	while (log->taken || log->passed || log->bad < BAD_LINES_MAX) {
		int result = read_line(log);

		log->error = MIN(result, 0);
		if (result <= 0)
			break;
		if (take_line(log, line))
			return true;
	}
	return false;
}

int logfile_close(struct logfile *log)
{
	const struct cli *cli = log->cli;

	if (log->bad > BAD_LINES_SHOWN)
		cli_warn(cli, "%s: %zu more lines are no frames", log->path,
			 log->bad - BAD_LINES_SHOWN);
	if (log->error == -E2BIG)
		return cli_fail(cli, "file", "%s:%zu: a line of %d bytes or more is not candump's",
				log->path, log->number, LOGFILE_LINE_MAX);
	if (log->error)
		return cli_fail(cli, "file", "%s: %s", log->path, strerror(-log->error));
	if (!log->taken && log->passed)
		return cli_fail(cli, "file",
				"%s has no frame of %s (--interface names the one to read)",
				log->path, *log->wanted ? log->wanted : "a LIN interface");
	if (!log->taken && log->bad)
		return cli_fail(cli, "file", "%s is not a log of candump", log->path);
	if (!log->taken)
		cli_warn(cli, "%s has no frames", log->path);
	return CLI_OK;
}
