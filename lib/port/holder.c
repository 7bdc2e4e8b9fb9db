#include "port/holder.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/major.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "pcanlin/text.h"

#define DESCRIPTORS_MAX 20000 /* looked at in all, so that a large server does not hold us up */
#define NAME_SIZE	64

/* Of several processes that have the port open, the one with the strongest claim is named. */
enum claim {
	CLAIM_NONE,
	CLAIM_OPEN,
	CLAIM_LOCK,
	CLAIM_LOGIN,
};

struct search {
	char device[PATH_MAX];
	struct stat node;
	unsigned int descriptors;
	enum claim claim;
	char process[NAME_SIZE + 32];
};

/* Gives "" if the file cannot be read. */
static char *read_short(int folder, const char *path, char *out, size_t size)
{
	int fd = openat(folder, path, O_RDONLY | O_CLOEXEC);
	ssize_t count = fd < 0 ? 0 : read(fd, out, size - 1);

	if (fd >= 0)
		close(fd);
	out[MAX(count, 0)] = '\0';
	return text_trim(out);
}

static bool is_pty(const struct stat *node)
{
	return major(node->st_rdev) - UNIX98_PTY_SLAVE_MAJOR < UNIX98_PTY_MAJOR_COUNT;
}

static bool is_console(const char *name)
{
	char text[256];
	char *rest = read_short(AT_FDCWD, "/sys/class/tty/console/active", text, sizeof(text));

	while (*rest)
		if (!strcmp(text_next_word(&rest), name))
			return true;
	return false;
}

/* getty and login move a port to the group tty, which shows even where processes are hidden. */
static bool is_given_to_logins(const struct stat *node)
{
	struct stat tty;

	return !is_pty(node) && !stat("/dev/tty", &tty) && tty.st_gid &&
	       tty.st_gid == node->st_gid && !(node->st_mode & S_IRGRP);
}

/* Anyone may see a process's controlling terminal, which is the fifth field after its name. */
static bool is_controlled_by(int process, dev_t device)
{
	char text[256];
	char *rest = strrchr(read_short(process, "stat", text, sizeof(text)), ')');
	uint64_t number;

	for (int i = 0; rest && i < 5; i++)
		text_next_word(&rest);
	return rest && !text_to_number(text_next_word(&rest), UINT32_MAX, &number) &&
	       number == device;
}

static bool has_lock(int process, const char *descriptor)
{
	char path[sizeof("fdinfo/") + NAME_MAX], text[512];

	snprintf(path, sizeof(path), "fdinfo/%s", descriptor);
	return strstr(read_short(process, path, text, sizeof(text)), "lock:");
}

/* Whoever makes a pty often keeps its other end open too, and is no rival for it. */
static enum claim claim_by_descriptors(struct search *search, int process)
{
	int fd = openat(process, "fd", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	DIR *folder = fd < 0 ? NULL : fdopendir(fd);
	enum claim claim = CLAIM_NONE;
	const struct dirent *entry;
	bool makes_ptys = false;

	if (!folder) {
		if (fd >= 0)
			close(fd);
		return CLAIM_NONE;
	}
	while (claim != CLAIM_LOCK && search->descriptors++ < DESCRIPTORS_MAX &&
	       (entry = readdir(folder))) {
		char target[PATH_MAX];
		ssize_t length = readlinkat(fd, entry->d_name, target, sizeof(target) - 1);

		target[MAX(length, 0)] = '\0';
		makes_ptys |= !strcmp(target, "/dev/ptmx") || !strcmp(target, "/dev/pts/ptmx");
		if (!strcmp(target, search->device))
			claim = has_lock(process, entry->d_name) ? CLAIM_LOCK : CLAIM_OPEN;
	}
	closedir(folder);
	return claim == CLAIM_OPEN && makes_ptys && is_pty(&search->node) ? CLAIM_NONE : claim;
}

static void look_at(struct search *search, int process, uint64_t pid)
{
	enum claim claim = claim_by_descriptors(search, process);
	char text[NAME_SIZE], safe[NAME_SIZE];
	const char *name;

	if (!claim && is_controlled_by(process, search->node.st_rdev))
		claim = CLAIM_OPEN;
	if (!claim)
		return;
	name = read_short(process, "comm", text, sizeof(text));
	if (strstr(name, "getty") || !strcmp(name, "login"))
		claim = CLAIM_LOGIN;
	if (claim <= search->claim)
		return;
	search->claim = claim;
	snprintf(search->process, sizeof(search->process), "%s, process %u",
		 text_escape(safe, sizeof(safe), name, strlen(name)), (unsigned int)pid);
}

static void look_at_processes(struct search *search)
{
	DIR *folder = opendir("/proc");
	const struct dirent *entry;

	if (!folder)
		return;
	while ((entry = readdir(folder))) {
		uint64_t pid;
		int process;

		if (text_to_number(entry->d_name, INT_MAX, &pid) || (pid_t)pid == getpid())
			continue;
		process = openat(dirfd(folder), entry->d_name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
		if (process < 0)
			continue;
		look_at(search, process, pid);
		close(process);
	}
	closedir(folder);
}

enum port_holder port_find_holder(const char *path, char *out, size_t size)
{
	struct search search = { .claim = CLAIM_NONE };
	const char *name;

	*out = '\0';
	if (!realpath(path, search.device) || stat(search.device, &search.node) ||
	    !S_ISCHR(search.node.st_mode))
		return PORT_FREE;
	name = strrchr(search.device, '/') + 1;
	look_at_processes(&search);

	if (is_console(name))
		text_append(
			out, size,
			"the port is the kernel's console (remove console=%s from the kernel command line)",
			name);
	if (search.claim == CLAIM_LOGIN || is_given_to_logins(&search.node))
		text_append(
			out, size,
			"%sa login prompt holds %s (%s; sudo systemctl mask --now serial-getty@%s)",
			*out ? ", and " : "", *out ? "it" : "the port",
			search.claim == CLAIM_LOGIN ? search.process : "a getty", name);
	if (*out)
		return PORT_SYSTEM;
	if (!search.claim)
		return PORT_FREE;
	text_append(out, size, "the port is busy (stop the program that has it open: %s)",
		    search.process);
	return PORT_PROGRAM;
}
