/* Prints the packets and the faults of a stream of bytes, one on each line of stdout. */
#pragma once

#include "options.h"

/* Start with { .cli, .crc }, and perhaps a limit. */
struct printer {
	const struct cli *cli;
	enum unitpkt_crc crc;
	uint64_t limit; /* the good packets after which it stops, or 0 */
	uint64_t offset, packets, faults;
};

/* Returns how many bytes it has explained. The rest must be offered again, with what follows. */
size_t printer_feed(struct printer *printer, const uint8_t *bytes, size_t count, bool at_end);

bool printer_is_done(const struct printer *printer);

/* Sums up the faults, and returns the exit status. */
int printer_finish(const struct printer *printer);
