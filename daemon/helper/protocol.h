/*
 * All that the daemon may ask of its privileged helper, over a SOCK_SEQPACKET socket.
 *
 * The helper takes the two interfaces' names from the configuration, and never from a request. It
 * acts only on a vcan interface that has or had one of those names, or that has the daemon's qdisc.
 */
#pragma once

#include <stdint.h>

enum helper_interface {
	HELPER_CAN,
	HELPER_LIN,
	HELPER_INTERFACES,
};

enum helper_verb {
	HELPER_OPEN_RAW,  /* the reply carries a raw socket whose frames pass the qdisc's bucket by
			   */
	HELPER_OPEN_TAP,  /* the reply carries a tap */
	HELPER_CREATE,	  /* the interface, if it is missing */
	HELPER_CARRIER,	  /* value: whether there is one */
	HELPER_INSTALL,	  /* the qdisc, which then holds nothing back */
	HELPER_ALLOW,	  /* value: the frames that may pass */
	HELPER_ALLOW_ALL, /* value: the frames that will come at once */
	HELPER_ALIVE,	  /* nothing, but it shows that the daemon does not hang */
	HELPER_LAPSED,	  /* only as a reply: the daemon was silent, so all frames pass now */
};

#define HELPER_ALLOW_MAX (1U << 17)

struct helper_request {
	uint16_t verb, interface;
	int32_t index; /* of the interface, for the verbs from HELPER_CARRIER to HELPER_ALLOW_ALL */
	uint32_t value;
};

/* One for each request, in their order */
struct helper_reply {
	uint16_t verb, interface;
	int32_t error; /* 0, or a negative errno */
};
