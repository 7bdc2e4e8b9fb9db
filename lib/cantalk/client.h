/*
 * The host's side of CAN-Talk: jobs for one node or for all, over a bus that the caller supplies.
 *
 * A job leaves an outcome for each node. A node that fails takes no part in what follows, while
 * the others carry on. Reads are retried, and nothing else is ever sent twice. The caller checks
 * ranges with cantalk_range_fits(). Times are in microseconds, and sets of nodes are bit masks.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cantalk/image.h"
#include "cantalk/outcome.h"
#include "cantalk/protocol.h"

/* Any failure but a time-out of receive() ends the job for every node. */
struct cantalk_bus {
	int (*send)(struct cantalk_bus *bus, const struct cantalk_frame *frame);
	int (*receive)(struct cantalk_bus *bus, struct cantalk_frame *frame, int64_t deadline);
	int64_t (*now)(struct cantalk_bus *bus);
};

struct cantalk_settings {
	int64_t timeout; /* for a reply, and for each further frame of a block */
	int64_t erase_timeout;
	unsigned int retries; /* of a read */
	unsigned int block;   /* bytes: even, and at most CANTALK_MAX_BLOCK */
};

struct cantalk_client {
	struct cantalk_bus *bus;
	struct cantalk_settings settings;
	void (*progress)(void *context, const char *stage, size_t done, size_t total); /* or NULL */
	void *context;

	/* Learnt from the replies. The caller may set the first two in advance. */
	uint64_t without_blocks;
	uint64_t without_download;
	uint64_t without_flash_result; /* they acknowledge a flash word and say no more */
	uint64_t with_blocks;

	bool broadcast;
	uint64_t nodes; /* the one that was named, or all that have answered */
	struct cantalk_outcome outcomes[CANTALK_NODES];
	int bus_error;
};

/* The node may be CANTALK_BROADCAST. */
void cantalk_init(struct cantalk_client *client, struct cantalk_bus *bus, unsigned int node,
		  const struct cantalk_settings *settings);

/* The nodes that have not failed. */
uint64_t cantalk_healthy(const struct cantalk_client *client);

/* Takes the lowest node out of a set. False if it is empty. */
bool cantalk_next_node(uint64_t *nodes, unsigned int *node);

/* Finds who takes part in a broadcast, by reading a word. For one node it does nothing. */
void cantalk_roll_call(struct cantalk_client *client);

/* Finds the named node, or every node. Returns those that answered only to their own number. */
uint64_t cantalk_scan(struct cantalk_client *client);

/* One request each. As broadcasts they need no roll call, and report whoever answers. */
void cantalk_start(struct cantalk_client *client, uint32_t address);
void cantalk_stop(struct cantalk_client *client);
void cantalk_reset(struct cantalk_client *client);
void cantalk_erase(struct cantalk_client *client, uint32_t address);
void cantalk_heed_broadcasts(struct cantalk_client *client, bool heed);

/* The jobs below follow cantalk_roll_call(). They take any address and size, odd ones too. */

/* Returns whether all of data was filled. */
bool cantalk_read(struct cantalk_client *client, unsigned int node, uint32_t address, uint8_t *data,
		  size_t size);

void cantalk_write(struct cantalk_client *client, uint32_t address, const uint8_t *data,
		   size_t size);

/*
 * Erases every sector that the image touches. With a sector_size of 0 it reads the flash instead,
 * and erases wherever the image would land on a word that is not blank.
 */
void cantalk_erase_image(struct cantalk_client *client, const struct cantalk_image *image,
			 uint32_t sector_size);

void cantalk_flash(struct cantalk_client *client, const struct cantalk_image *image);
void cantalk_verify(struct cantalk_client *client, const struct cantalk_image *image);
