#include "common/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PERMISSIONS   0777
#define NEW_FILE_MODE 0666

struct target {
	char path[PATH_MAX], folder[PATH_MAX];
	bool in_place;
	mode_t mode;
	uid_t user; /* or -1, like the group */
	gid_t group;
};

static int find_target(struct target *target, const char *path)
{
	mode_t mask = umask(0);
	char copy[PATH_MAX];
	struct stat old;
	bool exists = !stat(path, &old);

	umask(mask);
	if (!exists && (errno != ENOENT || !*path))
		return -errno;
	if (exists ? S_ISDIR(old.st_mode) : path[strlen(path) - 1] == '/')
		return -EISDIR;
	if (exists && access(path, W_OK))
		return -errno;
	target->in_place = exists && !S_ISREG(old.st_mode);
	target->mode = exists ? old.st_mode & PERMISSIONS : NEW_FILE_MODE & ~mask;
	target->user = exists ? old.st_uid : (uid_t)-1;
	target->group = exists ? old.st_gid : (gid_t)-1;
	if (target->in_place || !realpath(path, target->path))
		snprintf(target->path, sizeof(target->path), "%s", path);
	snprintf(copy, sizeof(copy), "%s", target->path);
	snprintf(target->folder, sizeof(target->folder), "%s", dirname(copy));
	return !target->in_place && access(target->folder, W_OK | X_OK) ? -errno : 0;
}

static int write_all(int fd, const uint8_t *data, size_t size)
{
	for (size_t done = 0; done < size;) {
		ssize_t count = write(fd, data + done, size - done);

		if (count < 0)
			return -errno;
		done += (size_t)count;
	}
	return 0;
}

static int write_in_place(const struct target *target, const uint8_t *data, size_t size)
{
	int fd = open(target->path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
	int error;

	if (fd < 0)
		return -errno;
	error = write_all(fd, data, size);
	close(fd);
	return error;
}

static int replace(const struct target *target, const uint8_t *data, size_t size)
{
	char draft[PATH_MAX];
	int fd, error;

	snprintf(draft, sizeof(draft), "%s/.%s-XXXXXX", target->folder,
		 program_invocation_short_name);
	fd = mkostemp(draft, O_CLOEXEC);
	if (fd < 0)
		return -errno;
	/* Both fail on FAT, which has neither to keep. Only root can give a file to another user.
	 */
	if (fchown(fd, target->user, target->group))
		(void)!fchown(fd, (uid_t)-1, target->group);
	fchmod(fd, target->mode);
	error = write_all(fd, data, size);
	if (!error && (fsync(fd) || rename(draft, target->path)))
		error = -errno;
	close(fd);
	if (error)
		unlink(draft);
	return error;
}

/* Ctrl-C waits for the few moments that this takes, so that no draft is left behind. */
static int replace_undisturbed(const struct target *target, const uint8_t *data, size_t size)
{
	sigset_t all, usual;
	int error;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &usual);
	error = replace(target, data, size);
	sigprocmask(SIG_SETMASK, &usual, NULL);
	return error;
}

static int explain(const char *path, int error, struct why *why)
{
	return error ? why_set(why, error, "cannot write %s: %s", path, strerror(-error)) : 0;
}

int outfile_check(const char *path, struct why *why)
{
	struct target target;

	return explain(path, find_target(&target, path), why);
}

int outfile_write(const char *path, const void *data, size_t size, struct why *why)
{
	struct target target = { 0 };
	int error = find_target(&target, path);

	if (!error)
		error = (target.in_place ? write_in_place : replace_undisturbed)(&target, data,
										 size);
	return explain(path, error, why);
}

bool outfile_is_stdout(const char *path)
{
	return path && (!strcmp(path, "-") || !strcmp(path, "/dev/stdout"));
}

bool outfile_would_replace(const char *path, const char *input)
{
	struct stat old, source;

	if (strcmp(input, "-") != 0 ? stat(input, &source) : fstat(STDIN_FILENO, &source))
		return false;
	return !stat(path, &old) && S_ISREG(old.st_mode) && old.st_dev == source.st_dev &&
	       old.st_ino == source.st_ino;
}
