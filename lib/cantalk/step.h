/* One request and its replies: what the jobs of client.h are made of. Private to the library. */
#pragma once

#include "cantalk/client.h"

/* Whom a request is sent to, and who should answer it. */
struct cantalk_group {
	unsigned int to;
	uint64_t nodes;
	bool alone;
};

enum cantalk_verdict {
	CANTALK_VERDICT_SKIP,  /* a leftover of the request before */
	CANTALK_VERDICT_BEGUN, /* another reply follows */
	CANTALK_VERDICT_DONE,
	CANTALK_VERDICT_REFUSED,
};

struct cantalk_step {
	struct cantalk_group group;
	uint8_t service;
	uint32_t address;
	bool open; /* a broadcast that anyone may answer, which takes the whole time-out */

	/* NULL takes CANTALK_DONE and nothing else. */
	enum cantalk_verdict (*judge)(uint8_t result, bool begun);
	int64_t extra_time;	       /* on top of the time-out */
	int64_t finish_time;	       /* from CANTALK_VERDICT_BEGUN to the next reply */
	struct cantalk_frame *replies; /* NULL, or room for the last reply of each node */

	unsigned int sent; /* frames since the last reply */
};

struct cantalk_group cantalk_alone(unsigned int node);

/*
 * Takes the next group out of a set. That is everyone at once if the set is all of a broadcast, and
 * otherwise one node, so that a node which has failed or needs other data is left in peace.
 */
bool cantalk_next_group(const struct cantalk_client *client, uint64_t *nodes,
			struct cantalk_group *group);

/* Sends the service and then bytes. */
void cantalk_send(struct cantalk_client *client, struct cantalk_step *step, const uint8_t *bytes,
		  size_t count);

/* Sends the service, a number and up to CANTALK_PAYLOAD bytes. */
void cantalk_send_numbered(struct cantalk_client *client, struct cantalk_step *step, uint8_t number,
			   const uint8_t *bytes, size_t count);

/* Sends the service, the step's address and, unless it is NULL, a word. */
void cantalk_send_address(struct cantalk_client *client, struct cantalk_step *step,
			  const uint8_t *word);

/* Sends the request that opens a block. */
void cantalk_send_block(struct cantalk_client *client, struct cantalk_step *step, size_t size);

/* The next reply to the step's service. Returns its sender, or a negative errno. */
int cantalk_receive(struct cantalk_client *client, const struct cantalk_step *step,
		    struct cantalk_frame *frame, int64_t deadline);

/* Waits for the group's replies. A node that fails gets its outcome, and leaves the group. */
void cantalk_collect(struct cantalk_client *client, struct cantalk_step *step);

/* Gives the nodes their outcome and takes them out of the group. */
void cantalk_fail(struct cantalk_client *client, struct cantalk_step *step, uint64_t nodes,
		  enum cantalk_fault fault);

/* Takes back the failure of those nodes that do not know the service, and returns them. */
uint64_t cantalk_forgive_unknown(struct cantalk_client *client, uint64_t nodes);

void cantalk_progress(const struct cantalk_client *client, const char *stage, size_t done,
		      size_t total);

/* Reads as many of the bytes as one request gives. Returns their number, or 0 after a failure. */
size_t cantalk_read_some(struct cantalk_client *client, unsigned int node, uint32_t address,
			 uint8_t *data, size_t size);

void cantalk_erase_sector(struct cantalk_client *client, struct cantalk_group group,
			  uint32_t address);
