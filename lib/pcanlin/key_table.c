/* The settings table. */
#include "pcanlin/key.h"

#define FIELD(r, s, b) .reg = REG_##r, .shift = (s), .bits = (b)
#define WHOLE(r)       FIELD(r, 0, 32)
#define TEXT(index)    FIELD(BRIDGE_TEXTS, index, 1), .min = 1
#define TIMEOUT(n)     VALUE_NUMBER, FIELD(LIN_TIMEOUTS, 16 * (n), 16), .max = UINT16_MAX
#define CAN_ID(r)      VALUE_HEX, FIELD(r, 0, CAN_ID_BITS), .max = PCANLIN_CAN_EXTENDED_ID_MAX
#define FORWARD_BOTH   (FORWARD_SERIAL | FORWARD_ERRORS_CAN | FORWARD_ERRORS_SERIAL)

/* clang-format off */
static const struct setting settings[SETTING_COUNT] = {
	[KEY_BRIDGE_DEVICE] = { "bridge.device", VALUE_PATH, TEXT(KEY_BRIDGE_DEVICE), .max = 511,
		.initial = "(required)", .help = "The serial port; symbolic links and ptys work" },
	[KEY_BRIDGE_CAN] = { "bridge.can", VALUE_INTERFACE, TEXT(KEY_BRIDGE_CAN), .max = 15,
		.initial = "NAME-can", .help = "The SocketCAN interface for the CAN bus" },
	[KEY_BRIDGE_LIN] = { "bridge.lin", VALUE_INTERFACE, TEXT(KEY_BRIDGE_LIN), .max = 15,
		.initial = "NAME-lin", .help = "The SocketCAN interface for the LIN bus" },
	[KEY_BRIDGE_SOCKET] = { "bridge.socket", VALUE_PATH, TEXT(KEY_BRIDGE_SOCKET), .max = 107,
		.initial = "/run/pcanlin/NAME.sock", .help = "The control socket" },
	[KEY_BRIDGE_BAUD] = { "bridge.baud", VALUE_BAUD, WHOLE(BRIDGE_BAUD), .words = { "keep" },
		.initial = "57600", .help = "The baud rate while the bridge runs" },
	[KEY_BRIDGE_WINDOW] = { "bridge.window", VALUE_NUMBER, WHOLE(BRIDGE_WINDOW),
		.min = 1, .max = PCANLIN_SEQUENCE_MAX, .words = { "auto" },
		.initial = "auto", .help = "Commands in flight on the serial line" },
	[KEY_BRIDGE_QUEUE] = { "bridge.queue", VALUE_NUMBER, WHOLE(BRIDGE_QUEUE),
		.min = 1, .max = 65536,
		.initial = "1024", .help = "Frames that may wait for each bus" },

	[KEY_SERIAL_BAUD] = { "serial.baud", VALUE_BAUD, WHOLE(SERIAL_BAUD),
		.initial = "38400", .help = "The baud rate that flash stores" },

	[KEY_CAN_ACTIVE] = { "can.active", VALUE_BOOL, WHOLE(CAN_ACTIVE),
		.initial = "on", .help = "Whether the module takes part in the CAN bus" },
	[KEY_CAN_BITRATE] = { "can.bitrate", VALUE_CAN_BITRATE, WHOLE(CAN_BITRATE),
		.min = 5000, .max = 1000000,
		.initial = "500000", .help = "The CAN bit rate in bit/s, or BTR0 and BTR1" },
	[KEY_CAN_FORWARD] = { "can.forward", VALUE_FORWARD, WHOLE(CAN_FORWARD),
		.max = FORWARD_LIN | FORWARD_BOTH,
		.initial = "none", .help = "Where CAN frames and errors go without the bridge" },
	[KEY_CAN_FILTER_MASK] = { "can.filter-mask", VALUE_HEX, WHOLE(CAN_FILTER_MASK),
		.max = UINT32_MAX,
		.initial = "0xFFFFFFFF", .help = "The bits of a CAN ID that may have any value" },
	[KEY_CAN_FILTER_CODE] = { "can.filter-code", VALUE_HEX, WHOLE(CAN_FILTER_CODE),
		.max = UINT32_MAX,
		.initial = "0x00000000", .help = "What the other bits of a CAN ID must be" },
	[KEY_CAN_ID_OFFSET] = { "can.id-offset", CAN_ID(CAN_ID_OFFSET),
		.initial = "0x000", .help = "The CAN ID that the gateway gives LIN ID 0" },
	[KEY_CAN_ID_OFFSET_EXTENDED] = { "can.id-offset-extended", VALUE_BOOL,
		FIELD(CAN_ID_OFFSET, CAN_ID_EXTENDED_BIT, 1),
		.initial = "off", .help = "Whether the gateway's CAN IDs have 29 bits" },

	[KEY_LIN_ACTIVE] = { "lin.active", VALUE_BOOL, WHOLE(LIN_ACTIVE),
		.initial = "on", .help = "Whether the module takes part in the LIN bus" },
	[KEY_LIN_BITRATE] = { "lin.bitrate", VALUE_RATE, WHOLE(LIN_BITRATE),
		.min = 1000, .max = 20000,
		.initial = "19200", .help = "The LIN bit rate in bit/s" },
	[KEY_LIN_AUTOBAUD] = { "lin.autobaud", VALUE_BOOL, WHOLE(LIN_AUTOBAUD),
		.initial = "on", .help = "Whether a received sync byte sets the bit rate" },
	[KEY_LIN_TERMINATION] = { "lin.termination", VALUE_CHOICE, WHOLE(LIN_TERMINATION),
		.words = { "slave", "master" },
		.initial = "slave", .help = "The bus termination; sending headers needs master" },
	[KEY_LIN_FORWARD] = { "lin.forward", VALUE_FORWARD, WHOLE(LIN_FORWARD),
		.max = FORWARD_CAN | FORWARD_BOTH,
		.initial = "none", .help = "Where LIN frames and errors go without the bridge" },
	[KEY_LIN_FILTER_MASK] = { "lin.filter-mask", VALUE_HEX, WHOLE(LIN_FILTER_MASK),
		.max = UINT8_MAX,
		.initial = "0xFF", .help = "The bits of a LIN ID that may have any value" },
	[KEY_LIN_FILTER_CODE] = { "lin.filter-code", VALUE_HEX, WHOLE(LIN_FILTER_CODE),
		.max = UINT8_MAX,
		.initial = "0x00", .help = "What the other bits of a LIN ID must be" },
	[KEY_LIN_RETRIES] = { "lin.retries", VALUE_NUMBER, WHOLE(LIN_RETRIES), .max = UINT8_MAX,
		.initial = "0", .help = "How often the module repeats an unanswered poll" },
	[KEY_LIN_TIMEOUT_IDLE] = { "lin.timeout.idle", TIMEOUT(0),
		.initial = "1302", .help = "The time-out for an idle bus, in ms" },
	[KEY_LIN_TIMEOUT_LENGTH8] = { "lin.timeout.length8", TIMEOUT(1),
		.initial = "10", .help = "The time-out for a frame of 8 bytes, in ms" },
	[KEY_LIN_TIMEOUT_LENGTH4] = { "lin.timeout.length4", TIMEOUT(2),
		.initial = "7", .help = "The time-out for a frame of 4 bytes, in ms" },
	[KEY_LIN_TIMEOUT_LENGTH2] = { "lin.timeout.length2", TIMEOUT(3),
		.initial = "5", .help = "The time-out for a frame of 2 bytes, in ms" },
	[KEY_LIN_ACTIVATION] = { "lin.activation", VALUE_BOOL,
		FIELD(LIN_ACTIVATION, CAN_ID_ENABLED_BIT, 1),
		.initial = "off", .help = "Whether a CAN frame can activate the LIN slave" },
	[KEY_LIN_ACTIVATION_ID] = { "lin.activation-id", CAN_ID(LIN_ACTIVATION),
		.initial = "0x7F0", .help = "The CAN ID that activates the LIN slave" },
	[KEY_LIN_ACTIVATION_EXTENDED] = { "lin.activation-extended", VALUE_BOOL,
		FIELD(LIN_ACTIVATION, CAN_ID_EXTENDED_BIT, 1),
		.initial = "off", .help = "Whether the activation ID has 29 bits" },
	[KEY_LIN_SCHEDULE] = { "lin.schedule", VALUE_SCHEDULE, WHOLE(LIN_SCHEDULE),
		.initial = "(empty)", .help = "The master's schedule" },
	[KEY_LIN_MASTER] = { "lin.master", VALUE_BOOL, WHOLE(LIN_MASTER),
		.initial = "off", .help = "Whether the schedule runs" },

	[KEY_FRAME_LENGTH] = { "lin.frame.ID.length", VALUE_NUMBER, FIELD(LIN_LENGTHS, 0, 4),
		.max = PCANLIN_DATA_MAX,
		.initial = "2, from 0x20 4, from 0x30 8", .help = "The frame's data bytes" },
	[KEY_FRAME_CHECKSUM] = { "lin.frame.ID.checksum", VALUE_CHOICE, FIELD(LIN_CHECKSUMS, 0, 1),
		.words = { "classic", "enhanced" },
		.initial = "classic", .help = "The frame's checksum type" },
	[KEY_FRAME_PUBLISH] = { "lin.frame.ID.publish", VALUE_BOOL, FIELD(LIN_PUBLISH, 0, 1),
		.initial = "off", .help = "Whether the module answers the frame's header" },
	[KEY_FRAME_DATA] = { "lin.frame.ID.data", VALUE_DATA, FIELD(LIN_DATA, 0, 1),
		.initial = "FF in each byte", .help = "The answer; it also sets the length" },
};
/* clang-format on */

const struct setting *key_setting(struct key key)
{
	return &settings[key.index];
}
