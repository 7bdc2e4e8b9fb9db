#include "sim/world/pty.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#define PTY_FOLDER "/dev/pts/"

static const struct {
	speed_t speed;
	unsigned int baud;
} speeds[] = {
	{ B1200, 1200 },   { B2400, 2400 },   { B4800, 4800 },	 { B9600, 9600 },
	{ B19200, 19200 }, { B38400, 38400 }, { B57600, 57600 }, { B115200, 115200 },
};

void pty_init(struct pty *pty, struct event_base *base, const char *link,
	      void (*readable)(void *owner), void *owner)
{
	*pty = (struct pty){
		.base = base, .link = link, .readable = readable, .owner = owner, .fd = -1
	};
}

static void on_input(evutil_socket_t fd, short what, void *argument)
{
	struct pty *pty = argument;

	pty->readable(pty->owner);
}

static void on_opened(evutil_socket_t fd, short what, void *pty)
{
	char events[1024];

	if (read(fd, events, sizeof(events)) > 0)
		pty_resume(pty);
}

static int open_master(char *name, size_t size)
{
	int fd = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	int error;

	if (fd < 0)
		return -errno;
	if (!grantpt(fd) && !unlockpt(fd) && !ptsname_r(fd, name, size))
		return fd;
	error = -errno;
	close(fd);
	return error;
}

/* The kernel hands out the lowest free number, so the old one is held while taking the next. */
static int open_renamed_master(struct pty *pty)
{
	char old_name[sizeof(pty->name)];
	int fd, second;

	memcpy(old_name, pty->name, sizeof(old_name));
	fd = open_master(pty->name, sizeof(pty->name));
	if (fd < 0 || strcmp(old_name, pty->name) != 0)
		return fd;
	second = open_master(pty->name, sizeof(pty->name));
	close(fd);
	return second;
}

/* Closing the terminal once also makes the master report a hang-up until a host opens it. */
static int make_raw(const char *name)
{
	int fd = open(name, O_RDWR | O_NOCTTY | O_CLOEXEC);
	struct termios settings = { 0 };
	int error;

	if (fd < 0)
		return -errno;
	tcgetattr(fd, &settings);
	cfmakeraw(&settings);
	cfsetspeed(&settings, B38400);
	error = tcsetattr(fd, TCSANOW, &settings) ? -errno : 0;
	close(fd);
	return error;
}

/* A master without a host is always readable, so it is watched only after an open. */
static int watch(struct pty *pty)
{
	int fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);

	if (fd < 0)
		return -errno;
	pty->opened = event_new(pty->base, fd, EV_READ | EV_PERSIST, on_opened, pty);
	if (!pty->opened) {
		close(fd);
		return -ENOMEM;
	}
	if (inotify_add_watch(fd, pty->name, IN_OPEN) < 0)
		return -errno;
	pty->input = event_new(pty->base, pty->fd, EV_READ | EV_PERSIST, on_input, pty);
	if (!pty->input || event_add(pty->opened, NULL) || event_add(pty->input, NULL))
		return -ENOMEM;
	return 0;
}

static void read_link(const char *link, char target[PATH_MAX])
{
	ssize_t length = readlink(link, target, PATH_MAX - 1);

	target[MAX(length, 0)] = '\0';
}

/* A pty goes with its owner. One that is younger than the link has only inherited the number. */
static bool is_live(const char *path)
{
	struct stat link, terminal;

	if (lstat(path, &link) || stat(path, &terminal))
		return false;
	if (terminal.st_ctim.tv_sec != link.st_mtim.tv_sec)
		return terminal.st_ctim.tv_sec < link.st_mtim.tv_sec;
	return terminal.st_ctim.tv_nsec <= link.st_mtim.tv_nsec;
}

static int make_link(const struct pty *pty, struct why *why)
{
	char target[PATH_MAX];

	/* Only a link that a killed simulator may have left is replaced. */
	read_link(pty->link, target);
	if (!strncmp(target, PTY_FOLDER, strlen(PTY_FOLDER))) {
		if (strcmp(target, pty->name) != 0 && is_live(pty->link))
			return why_set(
				why, -EBUSY,
				"cannot make the link %s: another simulator or program has it, "
				"for %s (end that or choose another path)",
				pty->link, target);
		unlink(pty->link);
	}
	if (!symlink(pty->name, pty->link))
		return 0;
	return why_set(why, -errno, "cannot make the link %s: %s", pty->link,
		       errno == EEXIST ?
			       "another file is there (remove it or choose another path)" :
			       strerror(errno));
}

int pty_plug(struct pty *pty, struct why *why)
{
	int fd = open_renamed_master(pty);
	int error = fd < 0 ? fd : make_raw(pty->name);

	pty->fd = MAX(fd, -1);
	if (!error)
		error = watch(pty);
	if (error)
		why_set(why, error, "cannot make a pty: %s", strerror(-error));
	else if (pty->link)
		error = make_link(pty, why);
	if (error)
		pty_unplug(pty);
	return error;
}

void pty_unplug(struct pty *pty)
{
	char target[PATH_MAX];

	if (pty->fd < 0)
		return;
	if (pty->link) {
		read_link(pty->link, target);
		if (!strcmp(target, pty->name))
			unlink(pty->link);
	}
	if (pty->input)
		event_free(pty->input);
	if (pty->opened) {
		int fd = event_get_fd(pty->opened);

		event_free(pty->opened);
		close(fd);
	}
	close(pty->fd);
	pty->fd = -1;
	pty->input = pty->opened = NULL;
}

bool pty_has_host(const struct pty *pty)
{
	struct pollfd state = { .fd = pty->fd };

	return pty->fd >= 0 && poll(&state, 1, 0) == 0;
}

unsigned int pty_host_baud(const struct pty *pty)
{
	struct termios settings;

	if (tcgetattr(pty->fd, &settings))
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(speeds); i++)
		if (speeds[i].speed == cfgetospeed(&settings))
			return speeds[i].baud;
	return 0;
}

size_t pty_read(struct pty *pty, uint8_t *bytes, size_t room)
{
	ssize_t count = room ? read(pty->fd, bytes, room) : 0;

	if (count > 0)
		return count;
	if (!count || errno != EAGAIN)
		event_del(pty->input);
	return 0;
}

void pty_resume(struct pty *pty)
{
	if (pty->input)
		event_add(pty->input, NULL);
}

bool pty_write(struct pty *pty, const uint8_t *bytes, size_t count)
{
	return pty_has_host(pty) && write(pty->fd, bytes, count) == (ssize_t)count;
}
