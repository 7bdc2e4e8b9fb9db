/*
 * The qdisc that holds senders back. All of these fail with a negative errno.
 *
 * Its root is a prio. The daemon's own frames take the first band, and everyone else's a token
 * bucket, whose size is the number of frames that may pass. What has to wait there ties up its
 * sender's socket buffer. The bucket also fills at a low rate, so that no sender waits for ever.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define QDISC_HANDLE	    0x504C0000U /* "PL", by which the qdisc is recognised */
#define QDISC_BUCKET_HANDLE 0x504D0000U

/* As a socket's priority, this is the first band's class. Only a privileged process can set it. */
#define QDISC_OWN_PRIORITY (QDISC_HANDLE | 1)

/* The frames that may wait in it. Beyond them, a write fails with ENOBUFS. */
#define QDISC_LIMIT 32768

enum qdisc_owner {
	QDISC_NONE,
	QDISC_OURS,
	QDISC_FOREIGN, /* at the root, or anywhere inside ours */
};

struct qdisc {
	enum qdisc_owner owner;
	uint32_t waiting;
};

/* Needs no privilege. */
int qdisc_find(int index, struct qdisc *qdisc);

/* Puts in an empty one that holds nothing back. -EEXIST for a foreign one, which stays. */
int qdisc_install(int index);

/* Takes away ours, with the frames in it, and leaves any other. */
int qdisc_remove(int index);

/* Lets so many frames pass from now on, and after them the trickle, in frames a second. */
int qdisc_allow(int index, uint32_t frames, uint32_t trickle);
int qdisc_allow_all(int index);
