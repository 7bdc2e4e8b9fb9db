#include "ctl/lin/monitor/pcapfile.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "ctl/lin/monitor/logfile.h"
#include "ctl/lin/reading.h"
#include "pcapng/packet.h"

void pcapfile_open(struct pcapfile *file, const struct cli *cli, struct feed *feed,
		   const char *interface)
{
	*file = (struct pcapfile){ .cli = cli, .feed = feed, .wanted = interface };
	file->block = cli_need(malloc(PCAPNG_BLOCK_MAX));
}

static bool read_block(struct pcapfile *file, struct pcapng_item *item)
{
	size_t count = feed_read(file->feed, file->block, PCAPNG_HEAD_SIZE);
	int size = PCAPNG_HEAD_SIZE;

	if (count == PCAPNG_HEAD_SIZE)
		size = pcapng_block_size(&file->reader, file->block, &file->why);
	if (size < 0) {
		file->error = size;
		return false;
	}
	count += feed_read(file->feed, file->block + count, size - count);
	if (count < (size_t)size) {
		file->cut_off = count;
		return false;
	}
	file->error = pcapng_read(&file->reader, file->block, size, item, &file->why);
	file->offset += file->error ? 0 : size;
	return !file->error;
}

/* Wireshark's own capture of a LIN interface has CAN packets. */
static bool is_lin(const struct pcapfile *file, const struct pcapng_interface *interface)
{
	if (interface->link != PCAPNG_LINK_LIN && interface->link != PCAPNG_LINK_CAN)
		return false;
	if (file->wanted)
		return !strcmp(file->wanted, interface->name);
	return interface->link == PCAPNG_LINK_LIN || logfile_named_lin(interface->name);
}

static uint8_t error_code(const struct pcapng_item *item, const struct pcapng_lin *lin)
{
	size_t length = strlen(PCAPNG_LIN_CODE_COMMENT);
	const char *found = item->comment ? memmem(item->comment, item->comment_length,
						   PCAPNG_LIN_CODE_COMMENT, length) :
					    NULL;
	uint8_t code;

	if (found && found + length + 2 <= item->comment + item->comment_length &&
	    text_to_bytes((char[]){ found[length], found[length + 1], '\0' }, &code, 1) == 1)
		return code;
	return pcapng_lin_code_of(lin->errors);
}

/* Returns 1 for a frame, 0 for an event, which the LIN interface does not have, or an error. */
static int unpack(const struct pcapng_item *item, struct can_frame *frame)
{
	struct pcapng_lin lin;
	int error;

	if (item->interface->link == PCAPNG_LINK_CAN) {
		error = pcapng_can_unpack(item->data, item->size, frame);
		return error ? error : 1;
	}
	error = pcapng_lin_unpack(item->data, item->size, &lin);
	if (error || lin.event)
		return error;
	if (lin.errors) {
		*frame = reading_error_frame(lin.id, error_code(item, &lin));
	} else {
		*frame = (struct can_frame){ .can_id = lin.id | (lin.length ? 0 : CAN_RTR_FLAG),
					     .can_dlc = lin.length };
		memcpy(frame->data, lin.data, lin.length);
	}
	return 1;
}

static bool take_item(struct pcapfile *file, const struct pcapng_item *item,
		      struct candump_line *line)
{
	int result;

	file->packets += !!item->data;
	if (!item->interface || !is_lin(file, item->interface))
		return false;
	*line = (struct candump_line){
		.stamp = item->timed ? file->stamp : "",
		.time = item->time,
		.interface = *item->interface->name ? item->interface->name : "lin",
	};
	snprintf(file->stamp, sizeof(file->stamp), "%.6f", item->time);
	if (item->missed)
		cli_warn(file->cli, "%s: the recorder missed %" PRIu64 " frames before (%s)",
			 file->feed->path, item->missed, file->stamp);
	result = item->data ? unpack(item, &line->frame) : 0;
	file->damaged += result < 0;
	file->taken += item->data && result >= 0;
	return result > 0;
}

bool pcapfile_next(struct pcapfile *file, struct candump_line *line)
{
	struct pcapng_item item;

	while (read_block(file, &item))
		if (take_item(file, &item, line))
			return true;
	return false;
}

int pcapfile_close(struct pcapfile *file)
{
	const struct cli *cli = file->cli;
	const char *path = file->feed->path;

	free(file->block);
	if (file->damaged)
		cli_warn(cli, "%s: %" PRIu64 " packets are no LIN frames", path, file->damaged);
	if (file->feed->error)
		return cli_fail(cli, "file", "%s: %s", path, strerror(-file->feed->error));
	if (file->error)
		return cli_fail(cli, "file", "%s: at byte %" PRIu64 ", %s", path, file->offset,
				file->why.text);
	if (file->cut_off)
		cli_warn(cli, "%s is cut off after %" PRIu64 " packets", path, file->packets);
	if (!file->taken && file->packets)
		return cli_fail(cli, "file",
				"%s has no frame of %s (--interface names the one to read)", path,
				file->wanted ? file->wanted : "a LIN interface");
	if (!file->taken)
		cli_warn(cli, "%s has no frames", path);
	return CLI_OK;
}
