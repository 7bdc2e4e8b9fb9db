#include "module/owner.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "log.h"
#include "pcanlin/bitrate.h"

#define FILE_SIZE_MAX 512

/* The file has a line NAME=NUMBER for each. Other lines are ignored. */
static const struct field {
	const char *name;
	size_t offset;
	bool is_baud;
} fields[] = {
	{ "line", offsetof(struct owner, line), true },
	{ "serial.baud", offsetof(struct owner, baud), true },
	{ "can.forward", offsetof(struct owner, can_forward), false },
	{ "lin.forward", offsetof(struct owner, lin_forward), false },
	{ "bridge.line", offsetof(struct owner, bridge_line), true },
	{ "bridge.next-line", offsetof(struct owner, bridge_next_line), true },
};

static bool is_valid(const struct field *field, uint64_t value)
{
	for (size_t i = 0; i < BAUD_COUNT && field->is_baud; i++)
		if (baud_rates[i] == value)
			return true;
	return !field->is_baud && value <= UINT8_MAX;
}

static bool parse(struct owner *owner, char *text)
{
	uint64_t seen = 0, value;

	while (*text) {
		char *number = text_next_word(&text);
		const char *name = strsep(&number, "=");

		for (size_t i = 0; i < ARRAY_SIZE(fields) && number; i++) {
			if (strcmp(name, fields[i].name) != 0 ||
			    text_to_number(number, UINT32_MAX, &value) ||
			    !is_valid(&fields[i], value))
				continue;
			*(uint32_t *)((char *)owner + fields[i].offset) = value;
			seen |= BIT(i);
		}
	}
	return seen == BIT(ARRAY_SIZE(fields)) - 1;
}

void owner_load(struct owner *owner, const char *socket)
{
	const char *suffix = strrchr(socket, '.');
	size_t stem =
		suffix && !strcmp(suffix, ".sock") ? (size_t)(suffix - socket) : strlen(socket);
	char text[FILE_SIZE_MAX + 1] = "";
	int fd;

	*owner = (struct owner){ 0 };
	snprintf(owner->path, sizeof(owner->path), "%.*s.owner", (int)stem, socket);
	fd = open(owner->path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
	if (fd < 0 && errno == ENOENT)
		return;
	owner->known = fd >= 0 && read(fd, text, FILE_SIZE_MAX) > 0 && parse(owner, text);
	if (!owner->known)
		log_warning(
			"cannot read %s: check serial.baud, can.forward and lin.forward before the next flash",
			owner->path);
	if (fd >= 0)
		close(fd);
}

void owner_save(const struct owner *owner)
{
	char text[FILE_SIZE_MAX] = "", temporary[sizeof(owner->path) + 4];
	int fd;

	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		text_append(text, sizeof(text), "%s=%u\n", fields[i].name,
			    *(const uint32_t *)((const char *)owner + fields[i].offset));

	/* No fsync: the file has to outlive the daemon, not the machine. */
	snprintf(temporary, sizeof(temporary), "%s.new", owner->path);
	unlink(temporary);
	fd = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
	if (fd < 0 || write(fd, text, strlen(text)) != (ssize_t)strlen(text) ||
	    rename(temporary, owner->path))
		log_warning(
			"cannot write %s: %s (a crash would lose the module's own baud rate and forward masks)",
			owner->path, strerror(errno));
	if (fd >= 0)
		close(fd);
}

void owner_forget(struct owner *owner)
{
	owner->known = false;
	unlink(owner->path);
}

/* Each value is judged alone, since the last daemon may have died halfway through its overrides. */
void owner_adopt(struct owner *owner, const struct settings *found, uint32_t line)
{
	uint32_t can_forward = settings_get(found, KEY(CAN_FORWARD));
	uint32_t lin_forward = settings_get(found, KEY(LIN_FORWARD));
	uint32_t baud = settings_get(found, KEY(SERIAL_BAUD));

	if (!owner->known || (line != owner->bridge_line && line != owner->bridge_next_line)) {
		owner->line = line;
		owner->baud = baud ? baud : line;
	}
	if (!owner->known || can_forward != (owner->can_forward | OVERRIDE_FORWARD))
		owner->can_forward = can_forward;
	if (!owner->known || lin_forward != (owner->lin_forward | OVERRIDE_FORWARD))
		owner->lin_forward = lin_forward;
	owner->bridge_line = owner->bridge_next_line = line;
	owner->known = true;
}

void owner_take(struct owner *owner, const struct settings *view)
{
	if (settings_has(view, KEY(SERIAL_BAUD)))
		owner->baud = settings_get(view, KEY(SERIAL_BAUD));
	if (settings_has(view, KEY(CAN_FORWARD)))
		owner->can_forward = settings_get(view, KEY(CAN_FORWARD));
	if (settings_has(view, KEY(LIN_FORWARD)))
		owner->lin_forward = settings_get(view, KEY(LIN_FORWARD));
}

void owner_show(const struct owner *owner, struct settings *view)
{
	settings_put(view, KEY(SERIAL_BAUD), owner->baud);
	settings_put(view, KEY(CAN_FORWARD), owner->can_forward);
	settings_put(view, KEY(LIN_FORWARD), owner->lin_forward);
}
