/* Serial frames in words. */
#include "pcanlin/describe.h"

#include "support.h"

struct meaning {
	const char *bytes, *name, *meaning;
};

static const struct meaning requests[] = {
	{ "4B", "read the CAN bit rate", "" },
	{ "5F 1C 00", "set the CAN bit rate", "can.bitrate=500000" },
	{ "A0 C5", "set the LIN forward mask", "lin.forward=can serial errors-can errors-serial" },
	{ "63 22 00 11 80", "set the CAN ID offset",
	  "can.id-offset=0x110022 can.id-offset-extended=on" },
	{ "41 03 23 01 0A 0B 0C", "send a CAN frame", "123#0A0B0C" },
	{ "81 20 0A 0B", "send a LIN frame or header", "020#0A0B" },
	{ "81 81", "send a LIN frame or header", "001#R" },
	{ "A8 64 00 05", "add a slot to the schedule", "0x05:100" },
	{ "A9 01 10 1A BB", "store response data", "lin.frame.0x10.data=1A BB (enabled)" },
	{ "AB 04 3F 05", "set frame lengths", "lin.frame.0x3F.length=5" },
	{ "AB 00 22 22", "set frame lengths", "00 22 22" },
	{ "AE 00 00 00 82 00 00 00 00 00", "set which IDs are published", "published: 0x11 0x17" },
	{ "AC 00 00 00 00 00 00 00 00 00", "set checksum types", "enhanced: none" },
	{ "5F 1C", "set the CAN bit rate", "with the wrong number of parameters, 1" },
	{ "FE 01 02", "unknown command", "code FE, with 01 02" },
};

static const struct {
	const char *request, *reply, *meaning;
} replies[] = {
	{ "5E 01", "00", "OK" },
	{ "A4 01", "06", "error 06: the LIN schedule is empty" },
	{ NULL, "7F", "error 7F: an undocumented code" },
	{ NULL, "1C 00", "1C 00" },
	{ "4B", "1C 00", "can.bitrate=500000" },
	{ "4B", "1C 00 00", "1C 00 00" },
	{ "94", "05 00", "5 slots" },
	{ "95 01", "32 00 10", "0x10:50" },
	{ "99", "00 10 FF FF", "lin.frame.0x10.data=FF FF (disabled)" },
	{ "9C 01 07", "07 01", "lin.frame.0x07.checksum=enhanced" },
	{ "9B 02 00", "10 32 54 76 88 88 88 88",
	  "lengths: 0x20=0 0x21=1 0x22=2 0x23=3 0x24=4 0x25=5 0x26=6 0x27=7 0x28=8 0x29=8 0x2A=8 "
	  "0x2B=8 0x2C=8 0x2D=8 0x2E=8 0x2F=8" },
	{ "18", "01 00 02 00 00 01",
	  "module.serial.rx-errors=1 module.serial.tx-errors=2 module.serial.checksum-errors=256" },
	{ "C1", "30 31 2E 30 31 2E 30 31", "01.01.01" },
	{ "C0", "31 0A 1B 00", "1\\x0A\\x1B\\x00" },
};

static const struct meaning forwarded[] = {
	{ "02 96 03 56 04 0D 0E 0F CB", "CAN frame", "456#0D0E0F" },
	{ "02 A5 A1 11 22 33 44 40", "LIN frame", "021#11223344" },
	{ "02 A1 4A EB", "LIN error", "0A: no slave answered" },
	{ "02 A1 4C ED", "LIN event", "0C: wake-up" },
	{ "02 94 24 12 A2 05 80 85", "CAN error",
	  "error-passive; warning limit reached; capture 0xA2, 5 receive and 128 transmit errors" },
	{ "02 B1 07 B6", "undocumented message", "07" },
};

static void assert_described(struct pcanlin_frame frame, const struct pcanlin_frame *request,
			     const char *name, const char *meaning)
{
	struct description description;

	describe_frame(&frame, request, &description);
	ck_assert_str_eq(description.name, name);
	ck_assert_str_eq(description.meaning, meaning);
}

START_TEST(a_request_is_given_with_its_values)
{
	assert_described(request_of(requests[_i].bytes), NULL, requests[_i].name,
			 requests[_i].meaning);
}
END_TEST

START_TEST(a_reply_is_explained_by_its_request)
{
	struct pcanlin_frame request = request_of(replies[_i].request ? replies[_i].request : "00");

	assert_described(reply_of(replies[_i].reply), replies[_i].request ? &request : NULL,
			 "reply", replies[_i].meaning);
}
END_TEST

START_TEST(a_forwarded_frame_is_given_as_candump_would_or_by_its_error)
{
	assert_described(to_host(forwarded[_i].bytes), NULL, forwarded[_i].name,
			 forwarded[_i].meaning);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	add_table_test(tests, a_request_is_given_with_its_values, requests);
	add_table_test(tests, a_reply_is_explained_by_its_request, replies);
	add_table_test(tests, a_forwarded_frame_is_given_as_candump_would_or_by_its_error,
		       forwarded);
}
