/* The bytes of LIN's configuration commands, for a schedule table's slot or for a whole node. */
#pragma once

#include "ldf/ldf.h"
#include "lin/transport.h"

#define CONFIGURE_RANGE_SIZE 4 /* the frames of one AssignFrameIdRange */

/*
 * Writes the data of the master request frame for a slot that is not LDF_SLOT_FRAME. Fails with
 * -EINVAL if the file lacks what the command needs, such as the node's NAD.
 */
int configure_request(const struct ldf_slot *slot, uint8_t data[TRANSPORT_FRAME_SIZE],
		      struct why *why);

/* Writes a request for the product identification that only this node, at its NAD, answers. */
void configure_identify(const struct ldf_node *node, uint8_t data[TRANSPORT_FRAME_SIZE]);

/* Whether the node's protocol version has SaveConfiguration and AssignFrameIdRange. */
bool configure_is_modern(const struct ldf_node *node);

/*
 * Gives the commands that set the node's frame IDs, one with each call, and false after the last.
 * Start with *next at 0. A node with message IDs gets LIN 2.0's command.
 */
bool configure_next_frames(const struct ldf_node *node, size_t *next, struct ldf_slot *command);
