/* The example messages of the protocol document, and what real modules were seen to send. */
#include "pcanlin/command.h"
#include "support.h"

#define ACK "02 01 00 01"

static const struct {
	enum command_code code;
	const char *request, *reply;
} exchanges[] = {
	/* From the document, with its five wrong checksums put right */
	{ CMD_SERIAL_INIT, "02 00 00 00", ACK },
	{ CMD_SERIAL_GET_BAUD, "02 00 0B 0B", "02 02 00 96 94" },
	{ CMD_SERIAL_GET_RX_ERRORS, "02 00 16 16", "02 02 00 00 02" },
	{ CMD_SERIAL_GET_TX_ERRORS, "02 00 17 17", "02 02 00 00 02" },
	{ CMD_SERIAL_GET_ERRORS, "02 00 18 18", "02 06 00 00 00 00 00 00 06" },
	{ CMD_SERIAL_SET_BAUD, "02 02 1F 00 96 8B", ACK },
	{ CMD_SERIAL_CLEAR_RX_ERRORS, "02 00 34 34", ACK },
	{ CMD_SERIAL_CLEAR_TX_ERRORS, "02 00 35 35", ACK },
	{ CMD_SERIAL_CLEAR_CHECKSUM_ERRORS, "02 00 37 37", ACK },
	{ CMD_CAN_INIT, "02 00 40 40", ACK },
	{ CMD_CAN_GET_ACTIVE, "02 00 4A 4A", "02 02 01 00 03" },
	{ CMD_CAN_GET_BITRATE, "02 00 4B 4B", "02 02 1C 00 1E" },
	{ CMD_CAN_GET_FORWARD, "02 00 4C 4C", "02 02 00 00 02" },
	{ CMD_CAN_GET_FILTER_MASK, "02 00 4D 4D", "02 04 FF FF FF FF 04" },
	{ CMD_CAN_GET_FILTER_CODE, "02 00 4E 4E", "02 04 00 00 00 00 04" },
	{ CMD_CAN_GET_ID_OFFSET, "02 00 4F 4F", "02 04 00 00 00 00 04" },
	{ CMD_CAN_GET_RX_ERRORS, "02 00 56 56", "02 02 00 00 02" },
	{ CMD_CAN_GET_TX_ERRORS, "02 00 57 57", "02 02 00 00 02" },
	{ CMD_CAN_GET_ERRORS, "02 00 58 58", "02 08 00 00 00 00 00 00 00 00 08" },
	{ CMD_CAN_SET_ACTIVE, "02 01 5E 01 5E", ACK },
	{ CMD_CAN_SET_BITRATE, "02 02 5F 1C 00 41", ACK },
	{ CMD_CAN_SET_FORWARD, "02 01 60 80 E1", ACK },
	{ CMD_CAN_SET_FILTER_MASK, "02 04 61 FF FF FF 1F 85", ACK },
	{ CMD_CAN_SET_FILTER_CODE, "02 04 62 EF CD BC AB 53", ACK },
	{ CMD_CAN_SET_ID_OFFSET, "02 04 63 22 00 11 80 D4", ACK },
	{ CMD_LIN_INIT, "02 00 80 80", ACK },
	{ CMD_LIN_GET_ACTIVE, "02 00 8A 8A", "02 02 01 00 03" },
	{ CMD_LIN_GET_BITRATE, "02 00 8B 8B", "02 02 00 4B 49" },
	{ CMD_LIN_GET_FORWARD, "02 00 8C 8C", "02 02 00 00 02" },
	{ CMD_LIN_GET_FILTER_MASK, "02 00 8D 8D", "02 02 FF 00 FD" },
	{ CMD_LIN_GET_FILTER_CODE, "02 00 8E 8E", "02 02 00 00 02" },
	{ CMD_LIN_GET_PUBLISH, "02 02 8F 00 00 8D", "02 08 00 00 00 00 00 00 00 00 08" },
	{ CMD_LIN_GET_PUBLISH, "02 02 8F 01 39 B5", "02 02 39 00 3B" },
	{ CMD_LIN_GET_MASTER, "02 00 90 90", "02 02 00 00 02" },
	{ CMD_LIN_GET_TERMINATION, "02 00 91 91", "02 02 00 00 02" },
	{ CMD_LIN_GET_TIMEOUTS, "02 00 92 92", "02 08 16 05 0A 00 07 00 05 00 13" },
	{ CMD_LIN_GET_RETRIES, "02 00 93 93", "02 02 00 00 02" },
	{ CMD_LIN_GET_SCHEDULE_SIZE, "02 00 94 94", "02 02 00 00 02" },
	{ CMD_LIN_GET_SLOT, "02 01 95 01 95", "02 03 32 00 10 21" },
	{ CMD_LIN_GET_RX_ERRORS, "02 00 96 96", "02 02 00 00 02" },
	{ CMD_LIN_GET_TX_ERRORS, "02 00 97 97", "02 02 00 00 02" },
	{ CMD_LIN_GET_ERRORS, "02 00 98 98", "02 0E 00 00 00 00 00 00 00 00 00 00 00 00 00 00 0E" },
	{ CMD_LIN_GET_DATA, "02 00 99 99", "02 0A 00 3F FF FF FF FF FF FF FF FF 35" },
	{ CMD_LIN_GET_AUTOBAUD, "02 00 9A 9A", "02 02 01 00 03" },
	{ CMD_LIN_GET_LENGTHS, "02 02 9B 03 00 9A", "02 08 88 88 88 88 88 88 88 88 08" },
	{ CMD_LIN_GET_LENGTHS, "02 02 9B 04 07 9A", "02 02 07 02 07" },
	{ CMD_LIN_GET_CHECKSUMS, "02 02 9C 00 00 9E", "02 08 00 00 00 00 00 00 00 00 08" },
	{ CMD_LIN_GET_CHECKSUMS, "02 02 9C 01 07 98", "02 02 07 00 05" },
	{ CMD_LIN_GET_ACTIVATION, "02 00 9D 9D", "02 04 F0 07 00 00 F3" },
	{ CMD_LIN_SET_ACTIVE, "02 01 9E 01 9E", ACK },
	{ CMD_LIN_SET_BITRATE, "02 02 9F 00 4B D6", ACK },
	{ CMD_LIN_SET_FORWARD, "02 01 A0 40 E1", ACK },
	{ CMD_LIN_SET_FILTER_MASK, "02 01 A1 FF 5F", ACK },
	{ CMD_LIN_SET_FILTER_CODE, "02 01 A2 00 A3", ACK },
	{ CMD_LIN_SET_MASTER, "02 01 A4 01 A4", ACK },
	{ CMD_LIN_SET_TERMINATION, "02 01 A5 01 A5", ACK },
	{ CMD_LIN_SET_TIMEOUTS, "02 08 A6 16 05 0A 00 07 00 05 00 B5", ACK },
	{ CMD_LIN_SET_RETRIES, "02 01 A7 FF 59", ACK },
	{ CMD_LIN_ADD_SLOT, "02 03 A8 64 00 05 CA", ACK },
	{ CMD_LIN_SET_DATA, "02 04 A9 01 10 1A BB 1D", ACK },
	{ CMD_LIN_SET_AUTOBAUD, "02 01 AA 01 AA", ACK },
	{ CMD_LIN_SET_LENGTHS, "02 09 AB 03 88 88 88 88 88 88 88 88 A1", ACK },
	{ CMD_LIN_SET_LENGTHS, "02 03 AB 04 3F 05 96", ACK },
	{ CMD_LIN_SET_CHECKSUMS, "02 09 AC 00 00 00 00 00 FF FF FF FF A5", ACK },
	{ CMD_LIN_SET_CHECKSUMS, "02 03 AC 01 3F 01 90", ACK },
	{ CMD_LIN_SET_ACTIVATION, "02 04 AD F0 07 00 00 5E", ACK },
	{ CMD_LIN_SET_PUBLISH, "02 09 AE 00 00 00 00 00 00 00 00 00 A7", ACK },
	{ CMD_LIN_SET_PUBLISH, "02 03 AE 01 3F 01 92", ACK },
	{ CMD_LIN_DEFAULT_TIMEOUTS, "02 00 B2 B2", ACK },
	{ CMD_LIN_CLEAR_SCHEDULE, "02 00 B3 B3", ACK },
	{ CMD_LIN_CLEAR_RX_ERRORS, "02 00 B4 B4", ACK },
	{ CMD_LIN_CLEAR_TX_ERRORS, "02 00 B5 B5", ACK },
	{ CMD_LIN_CLEAR_BIT_ERRORS, "02 00 B6 B6", ACK },
	{ CMD_LIN_CLEAR_CHECKSUM_ERRORS, "02 00 B7 B7", ACK },
	{ CMD_LIN_CLEAR_PARITY_ERRORS, "02 00 B8 B8", ACK },
	{ CMD_LIN_CLEAR_NO_ANSWER_ERRORS, "02 00 B9 B9", ACK },
	{ CMD_LIN_CLEAR_SYNC_ERRORS, "02 00 BA BA", ACK },
	{ CMD_LIN_CLEAR_ERRORS, "02 00 BB BB", ACK },
	{ CMD_DEFAULTS, "02 00 C2 C2", NULL },
	{ CMD_GET_HARDWARE, "02 00 C0 C0",
	  "02 0F 30 32 2E 30 32 2E 30 31 20 48 53 2D 43 41 4E 54" },
	{ CMD_GET_FIRMWARE, "02 00 C1 C1", "02 08 30 31 2E 30 31 2E 30 31 09" },
	{ CMD_FLASH, "02 00 C3 C3", ACK },
	{ CMD_RESET, "02 00 C4 C4", NULL },
	{ CMD_CAN_WRITE, "02 06 41 03 23 01 0A 0B 0C 6B", ACK },
	{ CMD_LIN_WRITE, "02 05 81 20 0A 0B 0C 0D A4", ACK },
	{ CMD_CAN_SET_BITRATE, "02 32 5F 1C 00 71", "02 31 00 31" },
	/* From a real module */
	{ CMD_LIN_WRITE, "02 01 81 81 01", ACK },
};

static const struct {
	enum pcanlin_direction direction;
	const char *bytes;
} misprints[] = {
	{ PCANLIN_TO_MODULE, "02 02 1F 00 96 0B" },
	{ PCANLIN_TO_HOST, "02 08 00 00 00 00 00 00 00 00 02" },
	{ PCANLIN_TO_MODULE, "02 08 A6 16 05 0A 00 07 00 05 00 5B" },
	{ PCANLIN_TO_HOST, "02 0F 30 32 2E 30 32 2E 30 31 20 48 53 2D 43 41 4E 37" },
	{ PCANLIN_TO_HOST, "02 08 30 31 2E 30 31 2E 30 31 0D" },
};

static const struct {
	const char *bytes;
	enum pcanlin_kind kind;
	struct pcanlin_can can;
} can_messages[] = {
	{ "02 06 41 03 23 01 0A 0B 0C 6B",
	  PCANLIN_REQUEST,
	  { 0x123, .length = 3, .data = { 0x0A, 0x0B, 0x0C } } },
	{ "02 96 03 56 04 0D 0E 0F CB",
	  PCANLIN_FORWARDED,
	  { 0x456, .length = 3, .data = { 0x0D, 0x0E, 0x0F } } },
	/* From a real module */
	{ "02 9B 08 79 00 0A 0B 0C 0D 0E 0F 10 20 DB",
	  PCANLIN_FORWARDED,
	  { 0x079, .length = 8, .data = { 0x0A, 0x0B, 0x0C, 0x0D, 0x0E, 0x0F, 0x10, 0x20 } } },
	/* Worked out from the document's tables */
	{ "02 05 41 80 FF FF FF 1F 24", PCANLIN_REQUEST, { 0x1FFFFFFF, .extended = true } },
	{ "02 93 40 FF 07 2B", PCANLIN_FORWARDED, { 0x7FF, .remote = true } },
	{ "02 95 C0 78 56 34 12 5D",
	  PCANLIN_FORWARDED,
	  { 0x12345678, .extended = true, .remote = true } },
};

static const struct {
	const char *bytes;
	enum pcanlin_kind kind;
	struct pcanlin_lin lin;
} lin_messages[] = {
	{ "02 05 81 20 0A 0B 0C 0D A4",
	  PCANLIN_REQUEST,
	  { 0x20, false, 4, { 0x0A, 0x0B, 0x0C, 0x0D } } },
	{ "02 A5 A1 11 22 33 44 40",
	  PCANLIN_FORWARDED,
	  { 0x21, true, 4, { 0x11, 0x22, 0x33, 0x44 } } },
	/* From real modules */
	{ "02 01 81 81 01", PCANLIN_REQUEST, { 0x01, true, 0, { 0 } } },
	{ "02 A9 81 12 34 56 78 9A BC DE FF 27",
	  PCANLIN_FORWARDED,
	  { 0x01, true, 8, { 0x12, 0x34, 0x56, 0x78, 0x9A, 0xBC, 0xDE, 0xFF } } },
	{ "02 A9 BC AA BB CC DD EE FF 11 22 37",
	  PCANLIN_FORWARDED,
	  { 0x3C, true, 8, { 0xAA, 0xBB, 0xCC, 0xDD, 0xEE, 0xFF, 0x11, 0x22 } } },
};

/* Sequence code 94 or 95, info byte 24 or 64, and the checksum without or with 01 */
static const char *const can_error_readings[] = {
	"02 94 24 02 A2 05 80 95", "02 94 24 02 A2 05 80 94", "02 94 64 02 A2 05 80 D5",
	"02 94 64 02 A2 05 80 D4", "02 95 24 02 A2 05 80 94", "02 95 24 02 A2 05 80 95",
	"02 95 64 02 A2 05 80 D4", "02 95 64 02 A2 05 80 D5",
};

static void assert_fields(const struct pcanlin_frame *frame, const char *text, size_t head)
{
	struct bytes bytes = hex(text);

	ck_assert_uint_eq(frame->sequence, bytes.data[1] / 16);
	ck_assert_uint_eq(frame->count, bytes.size - head - 1);
	ck_assert_mem_eq(frame->params, bytes.data + head, frame->count);
	assert_text(encoded(frame), text);
}

START_TEST(an_example_exchange_decodes_and_encodes_to_its_bytes)
{
	struct pcanlin_frame request = to_module(exchanges[_i].request), reply;
	const struct command *command = command_find(exchanges[_i].code);

	ck_assert_int_eq(request.kind, PCANLIN_REQUEST);
	ck_assert_uint_eq(request.code, exchanges[_i].code);
	assert_fields(&request, exchanges[_i].request, 3);
	ck_assert(request.count >= command->params_min && request.count <= command->params_max);
	if (!exchanges[_i].reply)
		return;
	reply = to_host(exchanges[_i].reply);
	ck_assert_int_eq(reply.kind, PCANLIN_REPLY);
	assert_fields(&reply, exchanges[_i].reply, 2);
	ck_assert(command_accepts(&request, &reply));
	ck_assert_int_eq(command_result(&reply), PCANLIN_OK);
}
END_TEST

START_TEST(the_table_has_the_79_commands_of_the_examples_and_no_other)
{
	bool listed[256] = { false };
	int count = 0;

	for (size_t i = 0; i < ARRAY_SIZE(exchanges); i++)
		listed[hex(exchanges[i].request).data[2]] = true;
	for (int code = 0; code < 256; code++) {
		ck_assert_msg(listed[code] == !!command_find(code), "code %02X", code);
		count += listed[code];
	}
	ck_assert_int_eq(count, 79);
}
END_TEST

START_TEST(a_misprinted_checksum_is_refused)
{
	struct bytes bytes = hex(misprints[_i].bytes);
	struct pcanlin_frame frame;

	ck_assert_int_eq(pcanlin_decode(misprints[_i].direction, bytes.data, bytes.size, &frame),
			 -EBADMSG);
}
END_TEST

START_TEST(a_can_message_is_its_bytes_both_ways)
{
	const struct pcanlin_can *expected = &can_messages[_i].can;
	enum pcanlin_kind kind = can_messages[_i].kind;
	struct pcanlin_frame frame =
		(kind == PCANLIN_REQUEST ? to_module : to_host)(can_messages[_i].bytes);
	struct pcanlin_can can;

	ck_assert_int_eq(pcanlin_can_unpack(&frame, &can), 0);
	assert_same_can(&can, expected);
	ck_assert_int_eq(pcanlin_can_pack(expected, kind, &frame), 0);
	assert_text(encoded(&frame), can_messages[_i].bytes);
}
END_TEST

START_TEST(a_lin_message_is_its_bytes_both_ways)
{
	const struct pcanlin_lin *expected = &lin_messages[_i].lin;
	enum pcanlin_kind kind = lin_messages[_i].kind;
	struct pcanlin_frame frame =
		(kind == PCANLIN_REQUEST ? to_module : to_host)(lin_messages[_i].bytes);
	struct pcanlin_lin lin;

	ck_assert_int_eq(pcanlin_lin_unpack(&frame, &lin), 0);
	ck_assert_mem_eq(&lin, expected, sizeof(lin));
	ck_assert_int_eq(pcanlin_lin_pack(expected, kind, &frame), 0);
	assert_text(encoded(&frame), lin_messages[_i].bytes);
}
END_TEST

START_TEST(every_reading_of_the_can_error_report_is_understood)
{
	struct pcanlin_frame frame = to_host(can_error_readings[_i]);
	struct pcanlin_can_error error;
	struct pcanlin_can can;

	ck_assert_int_eq(pcanlin_can_error_unpack(&frame, &error), 0);
	ck_assert_uint_eq(error.flags, PCANLIN_CAN_PASSIVE);
	ck_assert_uint_eq(error.capture, 0xA2);
	ck_assert_uint_eq(error.rx_errors, 5);
	ck_assert_uint_eq(error.tx_errors, 128);
	ck_assert_int_eq(pcanlin_can_unpack(&frame, &can), -ENOMSG);
}
END_TEST

START_TEST(the_errors_of_real_modules_are_understood)
{
	struct pcanlin_frame silent = to_host("02 A1 4A EB"), wrong = to_host("02 A1 48 E9");
	struct pcanlin_frame refusal = to_host("02 01 01 00");

	ck_assert_int_eq(pcanlin_lin_error_unpack(&silent), PCANLIN_LIN_NO_ANSWER);
	ck_assert_int_eq(pcanlin_lin_error_unpack(&wrong), PCANLIN_LIN_CHECKSUM);
	ck_assert_int_eq(command_result(&refusal), PCANLIN_BAD_CHECKSUM);
	assert_text(encoded(&silent), "02 A1 4A EB");
	assert_text(encoded(&wrong), "02 A1 48 E9");
	assert_text(encoded(&refusal), "02 01 01 00");
}
END_TEST

void unit_add_tests(TCase *tests)
{
	add_table_test(tests, an_example_exchange_decodes_and_encodes_to_its_bytes, exchanges);
	tcase_add_test(tests, the_table_has_the_79_commands_of_the_examples_and_no_other);
	add_table_test(tests, a_misprinted_checksum_is_refused, misprints);
	add_table_test(tests, a_can_message_is_its_bytes_both_ways, can_messages);
	add_table_test(tests, a_lin_message_is_its_bytes_both_ways, lin_messages);
	add_table_test(tests, every_reading_of_the_can_error_report_is_understood,
		       can_error_readings);
	tcase_add_test(tests, the_errors_of_real_modules_are_understood);
}
