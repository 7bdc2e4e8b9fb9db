#include "ctl/traffic/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/outfile.h"

#define NEW_FILE_MODE 0666

int sink_open(struct sink *sink, const char *path, bool replace, struct why *why)
{
	int flags = O_WRONLY | O_CLOEXEC | O_NOCTTY;
	struct stat old;

	/* Both would end the program in the middle of a block. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);

	*sink = (struct sink){ .name = "standard output", .fd = STDOUT_FILENO };
	if (outfile_is_stdout(path))
		return 0;
	if (stat(path, &old) || S_ISREG(old.st_mode))
		flags |= O_CREAT | (replace ? O_TRUNC : O_EXCL);
	sink->name = path;
	sink->fd = open(path, flags, NEW_FILE_MODE);
	if (sink->fd < 0 && errno == EEXIST)
		return why_set(why, -EEXIST, "%s exists (give --force to replace it)", path);
	if (sink->fd < 0)
		return why_set(why, -errno, "cannot write %s: %s", path, strerror(errno));
	return 0;
}

/* A pipe has no position, and is left as it is. */
static void take_back(const struct sink *sink, size_t count)
{
	off_t end = lseek(sink->fd, 0, SEEK_CUR);

	if (count && end >= (off_t)count)
		(void)!ftruncate(sink->fd, end - (off_t)count);
}

void sink_write(struct sink *sink, const struct pcapng_block *block)
{
	for (size_t done = 0; done < block->size && !sink->error;) {
		ssize_t count = write(sink->fd, block->bytes + done, block->size - done);

		if (count >= 0) {
			done += (size_t)count;
		} else {
			sink->error = -errno;
			take_back(sink, done);
		}
	}
}

void sink_check(struct sink *sink)
{
	struct pollfd watch = { .fd = sink->fd };

	if (!sink->error && poll(&watch, 1, 0) > 0)
		sink->error = -EPIPE;
}

/* Some file systems tell of a full disk only now. */
void sink_close(struct sink *sink)
{
	if (sink->fd != STDOUT_FILENO && close(sink->fd) && !sink->error)
		sink->error = -errno;
}
