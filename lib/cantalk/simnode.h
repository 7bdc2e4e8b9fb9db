/*
 * A simulated CAN-Talk node with RAM, sectored flash and faults.
 *
 * It decodes requests with numbers and code of its own, so that a mistake in the client shows up
 * in a test. It allocates nothing, and is too large for the stack.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cantalk/protocol.h"

/* Flash comes first, with the monitor in its last part, and RAM follows. */
#define SIMNODE_MONITOR 0x0F0000U
#define SIMNODE_RAM	0x100000U
#define SIMNODE_END	0x200000U

#define SIMNODE_MAX_BUFFER 0xFFFEU

/* Frames are counted from 1, and 0 turns a fault off. */
struct simnode_faults {
	uint32_t deaf;	 /* this frame to the node is lost */
	uint32_t drop;	 /* this frame from the node is lost */
	uint32_t repeat; /* this frame from the node goes out twice */
	uint8_t refused_service, refusal;
	bool has_stuck;
	uint32_t stuck; /* the address of a flash byte that stays blank */
};

struct simnode_config {
	unsigned int number;
	uint32_t buffer;      /* bytes, for a download */
	uint32_t sector_size; /* a power of two, up to 64 KiB */
	bool without_blocks;  /* a monitor before version 1.7.2 */
	struct simnode_faults faults;

	/* Sends a reply, after the node has worked on it for delay microseconds. */
	void (*emit)(void *context, const struct cantalk_frame *frame, int64_t delay);
	void *context;
};

enum simnode_state {
	SIMNODE_IDLE,
	SIMNODE_IN_BLOCK,
	SIMNODE_IN_DOWNLOAD,
	SIMNODE_DOWNLOAD_FAILED,
};

struct simnode {
	struct simnode_config config;
	bool ignores_broadcasts, running;
	uint32_t received, sent, erasures;

	enum simnode_state state;
	uint32_t address; /* where the buffer goes */
	uint32_t filled, block_size;
	uint8_t failure; /* of the download */
	uint8_t buffer[SIMNODE_MAX_BUFFER];

	uint8_t memory[SIMNODE_END];
};

/* Flash starts blank, and RAM with zeros. */
void simnode_init(struct simnode *node, const struct simnode_config *config);

/* Takes any frame from the bus. */
void simnode_receive(struct simnode *node, const struct cantalk_frame *frame);
