#include "ctl/lin/monitor/feed.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "pcanlin/util.h"

int feed_open(struct feed *feed, const char *path)
{
	struct stat status;

	*feed = (struct feed){ .path = path, .fd = STDIN_FILENO, .origin = -1 };
	if (strcmp(path, "-") != 0)
		feed->fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	if (feed->fd < 0)
		return -errno;
	if (!fstat(feed->fd, &status) && S_ISREG(status.st_mode))
		feed->origin = lseek(feed->fd, 0, SEEK_CUR);
	return 0;
}

void feed_close(struct feed *feed)
{
	if (feed->fd != STDIN_FILENO)
		close(feed->fd);
}

size_t feed_peek(struct feed *feed, size_t size)
{
	while (feed->end - feed->start < size && !feed->ended) {
		size_t held = feed->end - feed->start;
		ssize_t count;

		memmove(feed->buffer, feed->buffer + feed->start, held);
		fflush(stdout);
		count = read(feed->fd, feed->buffer + held, sizeof(feed->buffer) - held);
		feed->error = count < 0 ? -errno : 0;
		feed->ended = count <= 0;
		feed->start = 0;
		feed->end = held + MAX(count, 0);
	}
	return feed->end - feed->start;
}

size_t feed_read(struct feed *feed, uint8_t *bytes, size_t size)
{
	size_t done = 0;

	while (done < size && feed_peek(feed, 1)) {
		size_t count = MIN(size - done, feed->end - feed->start);

		memcpy(bytes + done, feed->buffer + feed->start, count);
		feed->start += count;
		done += count;
	}
	return done;
}

void feed_rewind(struct feed *feed)
{
	lseek(feed->fd, feed->origin, SEEK_SET);
	feed->start = feed->end = 0;
	feed->ended = false;
}
