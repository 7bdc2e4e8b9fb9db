#include "pcanlin/heard.h"

#include "pcanlin/bitrate.h"
#include "pcanlin/command.h"
#include "pcanlin/util.h"

/* Noise passes for a frame now and then, and a change of rate can leave a stray byte. */
#define FRAMES_MIN 3
#define BYTES_MIN  (BAUD_COUNT + 1)

void heard_add(struct heard *heard, const uint8_t *bytes, size_t size)
{
	heard->bytes += size;
	for (size_t i = 0; i < size; i++) {
		uint8_t last[sizeof(heard->last)];
		struct pcanlin_frame frame;

		heard->last = heard->last >> 8 | (uint32_t)bytes[i] << 24;
		put_le(last, sizeof(last), heard->last);
		if (pcanlin_decode(PCANLIN_TO_MODULE, last, sizeof(last), &frame) > 0)
			heard->own_probe |= frame.code == CMD_GET_FIRMWARE;
	}
}

const char *heard_cause(const struct heard *heard)
{
	if (heard->frames >= FRAMES_MIN)
		return "frames from its buses arrive, but it does not hear us (check the wire from the port's TX)";
	if (heard->own_probe)
		return "our own bytes come back (TX is joined to RX, as by a loopback plug, or a modem or a terminal echoes them)";
	if (heard->bytes >= BYTES_MIN)
		return "bytes arrive at no known rate (another device is on this port, ground is missing, or the port has TTL levels instead of RS-232)";
	return "the line is silent (check its power and the cable: TX and RX may be swapped, or the port may have TTL levels)";
}
