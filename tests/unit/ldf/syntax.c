/* What the parser tolerates, what it warns about and what it refuses. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fixture.h"

#define SIGNALS "Signals { S: 8, 18, M, A; }"
#define FRAMES	"Frames { F: 16, M, 2 { S, 8; } }"
#define TABLES	"Schedule_tables { T { F delay 10 ms; } }"
#define BODY	SIGNALS FRAMES TABLES

static const char *const spellings[] = {
	BUS BODY,
	"\xEF\xBB\xBF" BUS BODY,
	BUS SIGNALS "\r\n" FRAMES "\r" TABLES "\r\n\x1A",
	BUS "// K\xFChler \"\r" BODY "/* \x83\x5C } // */ // no newline",
	BUS "Signals/**/{S/*;*/:8//,\n,18,M/***/,A;}" FRAMES TABLES,
	BUS "Signals\xC2\xA0{ S : 8 , 0X12 , M , A ; }" FRAMES TABLES,
	BUS "Signals { S: 8, 18.0, M, ; }" FRAMES TABLES,
	BUS "Signals { S: 8, { 0x12, }, M, A, B, ;; };" FRAMES TABLES,
	BUS "SIGNALS { S: 8, 18, M; } signals { 4WD: 1, 0, A; K\xFChl: 1, 0, A; }" FRAMES TABLES,
	BUS SIGNALS "Frames { F: 0x10, M { S, 8; }; Empty: 1, A, 8 { } }" TABLES,
	BUS SIGNALS FRAMES "Schedule_tables { T { F delay 1e1ms; } Empty { } }",
	BUS SIGNALS FRAMES "Schedule_tables { T { F Delay 0.01 s; } }",
	BUS BODY "Sporadic_frames {} Node_attributes { A {} } Signal_encoding_types { E {} }",
	BUS BODY "Signal_encoding_types { E { logical_value, 1; } } Signal_representation { E: ; }",
	BUS "composite { configuration C { X { A, B } } } Vendor 2 { \"}\" } Tool = \"a\", 1;" BODY,
	BUS BODY "Node_attributes { A { LIN_protocol = ISO17987:2015; response_tolerance = 38 %;"
		 "response_error = ; vendor { x; } configurable_frames { F = 0x10; F; } } }",
	TABLES FRAMES SIGNALS BUS,
	HEADER
	"Nodes{Master:M,5,0.1;Slaves:A;}Signals{S:8,18,M,A;}" FRAMES TABLES
	"Signal_encoding_types{E{physical_value,0,250,1,0,\"1\";physical_value,251,251,0,7;}}",
	HEADER "Nodes { Master : M, 5ms, .1ms, 48 bits, 40%; Slaves : A; }" BODY,
	HEADER "Nodes { Master: M, 5 ms, 0 ms; } Signals { S: 8, 18, M; }" FRAMES TABLES,
	HEADER "Nodes { Slaves: ; Master: M; } Signals { S: 8, 18, M; }" FRAMES TABLES,
};

START_TEST(every_spelling_gives_the_same_bus)
{
	const struct ldf *ldf = parse_clean("%s", spellings[_i]);
	const struct ldf_frame *frame = ldf_frame_by_id(ldf, 16);
	uint8_t data[LDF_MAX_LENGTH];

	ck_assert_uint_eq(ldf->bitrate, 19200);
	ck_assert_str_eq(frame->publisher->name, "M");
	ck_assert_uint_eq(frame->length, 2);
	ldf_frame_initial_data(frame, data);
	ck_assert_mem_eq(data, "\xFF\x12", 2);
	ck_assert_ptr_eq(ldf_find_schedule(ldf, "T")->slots[0].frame, frame);
	ck_assert_double_eq(ldf_find_schedule(ldf, "T")->slots[0].delay_ms, 10);
}
END_TEST

static const struct {
	const char *text;
	unsigned int bitrate;
} speeds[] = {
	{ "10.417 kbps", 10417 }, { "19.200kbps", 19200 }, { "9.6 kBps", 9600 },
	{ "20 kbps", 20000 },	  { "1000 bps", 1000 },	   { "2.4", 2400 },
};

START_TEST(speeds_become_bit_rates)
{
	const struct ldf *ldf =
		parse_clean("LIN_protocol_version = 2.0; LIN_speed = %s; Nodes { Master: M; }",
			    speeds[_i].text);

	ck_assert_uint_eq(ldf->bitrate, speeds[_i].bitrate);
}
END_TEST

static const struct {
	const char *written, *read;
} strings[] = {
	{ "\"\xB0"
	  "C\"",
	  "°C" },
	{ "\"温度\"", "温度" },
	{ "°C", "°C" },
	{ "\"\"", "" },
	{ "\" a // b; /* } \"", "a // b; /* }" },
	{ "\"a \\\"b\\\"\"", "a \"b\"" },
	{ "\"C:\\\" ", "C:\\" },
	{ "\"two\r\nlines\"", "two lines" },
	{ "\"a\x1B[m\xC2\x9Bz\"", "a [m z" },
	{ "\"\xED\xB0\xB1\"", "í°±" },
};

START_TEST(strings_become_safe_utf8)
{
	ck_assert_str_eq(parse_clean(BUS "Channel_name = %s;", strings[_i].written)->channel,
			 strings[_i].read);
}
END_TEST

struct complaint {
	const char *text;
	unsigned int line;
	const char *message;
};

static void check_message(const struct ldf_message *message, const struct complaint *expected)
{
	ck_assert_msg(strstr(message->text, expected->message), "got: %s", message->text);
	ck_assert_uint_eq(message->line, expected->line);
}

#define LINE3	       BUS BODY "\n"
#define ENCODING(text) LINE3 "Signal_encoding_types { E { " text " } }"
#define SLOT(text)     LINE3 "Schedule_tables { U { " text " delay 5 ms; } }"

static const struct complaint warnings[] = {
	{ LINE3 "Signals { S: 4, 0, A; }", 3, "signal S is defined twice" },
	{ LINE3 "Frames { F: 2, A, 4 {} }", 3, "frame F is defined twice" },
	{ LINE3 "Nodes { Slaves: A; }", 3, "node A is defined twice" },
	{ LINE3 "Schedule_tables { T {} }", 3, "schedule table T is defined twice" },
	{ LINE3 "Signal_encoding_types { E {}\nE {} }", 4, "encoding E is defined twice" },
	{ LINE3 "Node_attributes { A { configured_NAD = 1; }\nA {} }", 4, "attributes twice" },
	{ LINE3 "Frames { G: 021, M, 1 {} }", 3, "write 0x021 for hex, or 21 for decimal" },
	{ LINE3 "Node_attributes { A { configured_NAD = 012; } }", 3, "write 0x012 for hex" },
	{ LINE3 "Signals { X: 16, {010, 007}, M; }", 3, "write 0x010 for hex" },
	{ LINE3 "Schedule_tables { U { FreeFormat { 012, 1, 2, 3, 4, 5, 6, 7 } delay 10 ms; } }", 3,
	  "write 0x012 for hex" },
	{ LINE3 "Nodes { Master: N; }", 3, "N is a second master" },
	{ LINE3 "Signals { X: 8, 0, Z; }", 3, "node Z is not defined" },
	{ LINE3 "Signals { X: 8, 0, M,\r\nZ; }", 4, "node Z is not defined" },
	{ LINE3 "Frames { G: 1, Z, 1 {} }", 3, "node Z is not defined" },
	{ LINE3 "Frames { G: 1, M, 1 {\rZ, 0; } }", 4, "signal Z is not defined" },
	{ LINE3 "Node_attributes { Z {} }", 3, "node Z is not defined" },
	{ LINE3 "Diagnostic_addresses { Z: 1; }", 3, "node Z is not defined" },
	{ LINE3 "Node_attributes { A { response_error = Z; } }", 3, "signal Z is not defined" },
	{ LINE3 "Node_attributes { A { configurable_frames { Z; } } }", 3, "frame Z is not" },
	{ LINE3 "Signal_representation { Z: S; }", 3, "encoding Z is not defined" },
	{ ENCODING("") "Signal_representation { E: Z; }", 3, "signal Z is not defined" },
	{ LINE3 "Sporadic_frames { G: F, Z; }", 3, "frame Z is not defined" },
	{ LINE3 "Event_triggered_frames { G: Z, 1, F; }", 3, "schedule table Z is not defined" },
	{ SLOT("Z"), 3, "frame Z is not defined; the slot is left out" },
	{ SLOT("AssignNAD { Z }"), 3, "node Z is not defined" },
	{ SLOT("Reboot { A }"), 3, "Reboot is no command" },
	{ SLOT("FreeFormat { 1, 2, 3, 4, 5, 6, 7, 8, 9 }"), 3, "FreeFormat is no command" },
	{ SLOT("AssignFrameIdRange { A, 256 }"), 3, "AssignFrameIdRange is no command" },
	{ LINE3 "Signals { X: 65, 0, M; }", 3, "must have 1 to 64 bits, not 65" },
	{ LINE3 "Signals { X: 0, 0, M; }", 3, "must have 1 to 64 bits, not 0" },
	{ LINE3 "Signals { X: 2, 0xFF, M; }", 3, "does not fit its 2 bits; 0x3 is used" },
	{ LINE3 "Signals { X: 24, { 1 }, M; }", 3, "do not match its 24 bits" },
	{ LINE3 "Frames { G: 1, M, 1 { S, 1; } }", 3, "S lies outside the 8 bits of frame G" },
	{ LINE3 "Frames { G: 1, M, 8 { S, -8; } }", 3, "S lies outside" },
	{ LINE3 "Frames { G: 1, M, 2 { S, 0;\nS, 7; } }", 4, "S overlaps S" },
	{ LINE3 "Frames { G: 16, A, 2 {} }", 3, "G has ID 0x10 like F" },
	{ LINE3 "Frames { G: 1, M, 0 {} }", 3, "G has length 0" },
	{ LINE3 "Frames { G: 1, 4 {} }", 3, "G has no publisher" },
	{ LINE3 "Sporadic_frames { G: ; }", 3, "G carries no frames" },
	{ LINE3 "Sporadic_frames { G: F, G; }", 3, "G is no unconditional frame" },
	{ LINE3 "Frames { G: 1, A, 3 {} } Event_triggered_frames { H: 2, F, G; }", 3,
	  "differ in length" },
	{ LINE3 "Frames { G: 1, B, 1 { S, 0; } } Node_attributes { A { LIN_protocol = 1.3; } }", 3,
	  "LIN 1.x subscriber cannot check" },
	{ LINE3 "Node_attributes { A { configured_NAD = 256; } }", 3, "a NAD must be 0 to 0xFF" },
	{ ENCODING("logical_value, -1, \"x\";"), 3, "-1 is no raw value" },
	{ ENCODING("physical_value, 2, 1, 1, 0;"), 3, "minimum is above the maximum" },
	{ ENCODING("physical_value, 0, 1, 1e300, 0;"), 3, "scale is too large" },
	{ ENCODING("float_value, 1;"), 3, "float_value is no kind of value" },
	{ ENCODING("} D {") "Signal_representation { E: S;\nD: S; }", 4, "S has two encodings" },
	{ ENCODING("physical_value, 0, 250, 0,1, -40;"), 3,
	  "0,1 needs a decimal point, not a comma; this is read as scale 0, offset 1 and unit \"-40\"" },
	{ ENCODING("physical_value, 0, 250, 1, -40,5;"), 3, "-40,5 needs a decimal point" },
	{ ENCODING("physical_value,0,250,0,1,-40;"), 3, "a fraction needs a decimal point" },
	{ ENCODING("physical_value, 0, 250, 0,5, \"V\";"), 3, "0,5 needs a decimal point" },
	{ LINE3 "Node_attributes { A { ST_min = 2,5 ms; } }", 3,
	  "2,5 needs a decimal point, not a comma; ST_min is left at 0 ms" },
	{ LINE3 "Node_attributes { A { P2_min = soon; } }", 3, "it is left at 50 ms" },
	{ LINE3 "Node_attributes { A { N_Cr_timeout = -1 ms; } }", 3, "it is left at 1000 ms" },
	{ LINE3 "Node_attributes { A { configurable_frames { F = 0x10000; } } }", 3,
	  "a message ID must" },
	{ HEADER "Nodes { Master: M, 2,5 ms; Slaves: A; }" BODY, 1, "2,5 needs a decimal point" },
	{ HEADER "Nodes { Master: M, 5, 0,1; Slaves: A; }" BODY, 1, "0,1 needs a decimal point" },
	{ SLOT("AssignNAD { 256, 2, 3, 4 }"), 3, "AssignNAD is no command" },
	{ LINE3 "LIN_speed = 19200 kbps;", 3, "19200 is taken as bit/s" },
	{ "LIN_speed = 19.2 kbps; Nodes { Master: M; Slaves: A; }" BODY, 1, "2.1 is assumed" },
	{ HEADER "Nodes { Slaves: M, A; }" BODY, 1, "names no master" },
};

START_TEST(a_mistake_that_leaves_the_bus_clear_is_one_warning)
{
	const struct ldf *ldf = parse(warnings[_i].text);

	ck_assert_uint_eq(ldf->warning_count, 1);
	check_message(&ldf->warnings[0], &warnings[_i]);
	ck_assert_uint_eq(ldf->bitrate, 19200);
	ck_assert_uint_eq(ldf_frame_by_id(ldf, 16)->fields[0].signal->size, 8);
	ck_assert_uint_eq(ldf_find_schedule(ldf, "T")->slot_count, 1);
}
END_TEST

START_TEST(a_padded_number_stays_decimal_despite_its_warning)
{
	const struct ldf *ldf = parse(BUS "Signals { S: 8, 018, M; }" FRAMES TABLES);

	ck_assert_uint_eq(ldf->warning_count, 1);
	ck_assert_uint_eq(ldf_find_signal(ldf, "S")->initial, 18);
}
END_TEST

static const struct complaint errors[] = {
	{ "", 1, "is this an LDF?" },
	{ "[can]\nbitrate = 250k\n", 1, "is this an LDF?" },
	{ "LIN_description_file;", 1, "LIN_speed is missing" },
	{ "\nLIN_speed = 0 kbps;", 2, "must be 1 to 20 kbps" },
	{ "\nLIN_speed = 115.2 kbps;", 2, "must be 1 to 20 kbps" },
	{ "\nLIN_speed = 19,2 kbps;", 2, "decimal point" },
	{ ENCODING("physical_value, 0, 250, 0,1, -40, \"degC\";"), 3, "0,1 needs a decimal point" },
	{ ENCODING("physical_value, 0, 250, 0,1, -40,5;"), 3, "a fraction needs a decimal point" },
	{ BUS "Schedule_tables { T { F delay 12,5 ms; } }", 2, "12,5 needs a decimal point" },
	{ BUS "Schedule_tables { T { F delay 12,5ms; } }", 2, "12,5 needs a decimal point" },
	{ HEADER "Nodes { Master: M, 5 ms, 0,1 ms; }", 1, "0,1 needs a decimal point" },
	{ BUS "LIN_language_version = 2,1;", 2, "2,1 needs a decimal point" },
	{ BUS "Node_attributes { A { LIN_protocol = 2,1; } }", 2, "2,1 needs a decimal point" },
	{ "\nLIN_speed = 1e999 kbps;", 2, "expected a bit rate" },
	{ BUS "LIN_speed = 9.6 kbps;", 2, "given twice" },
	{ BUS "Frames {\nG: 0x40, M, 1 {}\nH: 0x41, M, 1 {} }", 3, "G has ID 0x40" },
	{ BUS "Frames { G: -1, M, 1 {} }", 2, "G has ID -1" },
	{ BUS "Frames { G: 0x10000000000000001, M, 1 {} }", 2, "IDs are 0 to 0x3F" },
	{ BUS "Event_triggered_frames { G: 64, F; }", 2, "G has ID 64" },
	{ BUS "Event_triggered_frames { G: 60, F; }", 2, "is for diagnostics" },
	{ BUS "Frames { G: 1, M,\n9 {} }", 3, "G has length 9" },
	{ LINE3 "Frames { G: 16, M, 3 {} }", 3, "like F in line 2, but another length" },
	{ LINE3 "Frames { F: 16, M, 3 {} }", 3, "like F in line 2, but another length" },
	{ LINE3 "Frames { G: 16, B, 2 {} } Node_attributes { B { LIN_protocol = 1.3; } }", 3,
	  "another checksum type" },
	{ BUS "Signals { S: 8, 0, M\nX: 8, 0, M; }", 2, "expected ';' before 'X'" },
	{ BUS "Signals { S: eight, 0, M; }", 2, "expected a size in bits before 'eight'" },
	{ BUS "Signals {\nS: 8,\n\n", 3, "but the file ends" },
	{ BUS "Signals {\nS: 8, 0, M;\n", 2, "never closed" },
	{ BUS "Vendor {\n{ }\n", 2, "never closed" },
	{ BUS "stray\n" FRAMES, 2, "expected ';' before 'Frames'" },
	{ BUS "Node_attributes { A { P2_min = 5 ms\nLIN_protocol = 1.3; } }", 2, "expected ';'" },
	{ BUS "\n}", 3, "expected a section before '}'" },
	{ BUS "Nodes { Chief: M; }", 2, "expected Master, Slaves" },
	{ BUS "/* open\n\n", 2, "closing */" },
	{ BUS "Channel_name = \"a;\nChannel_name = \"b\";", 2, "closing quote" },
	{ BUS "Schedule_tables { T { F 5 ms; } }", 2, "expected 'delay'" },
	{ BUS "Schedule_tables { T { F delay -5 ms; } }", 2, "expected a delay" },
	{ BUS "Schedule_tables { T { F delay 1e308 s; } }", 2, "longer than a day" },
};

START_TEST(a_mistake_that_leaves_the_bus_unclear_is_an_error)
{
	struct ldf_message error;
	struct ldf *ldf;

	ck_assert_int_eq(ldf_parse(&ldf, errors[_i].text, strlen(errors[_i].text), &error),
			 -EINVAL);
	ck_assert_ptr_null(ldf);
	check_message(&error, &errors[_i]);
}
END_TEST

START_TEST(only_the_faulty_part_is_left_out)
{
	const struct ldf *ldf =
		parse(BUS SIGNALS "Frames { F: 1, Z, 2 { Z, 0; S, 9; S, 0; S, 4; } }"
				  "Schedule_tables { T { Z delay 1 ms; F delay 2 ms; } }");

	ck_assert_uint_eq(ldf->warning_count, 5);
	ck_assert_ptr_null(ldf->frames[0]->publisher);
	ck_assert_uint_eq(ldf->frames[0]->field_count, 1);
	ck_assert_uint_eq(ldf->frames[0]->fields[0].offset, 0);
	ck_assert_uint_eq(ldf->schedules[0]->slot_count, 1);
	ck_assert_double_eq(ldf->schedules[0]->slots[0].delay_ms, 2);
}
END_TEST

START_TEST(the_first_hundred_warnings_are_kept_in_line_order)
{
	char text[8192] = BUS "Signals { S: 8, 0, Late;\n";
	size_t length = strlen(text);
	const struct ldf *ldf;

	for (int i = 0; i < 150; i++)
		length += sprintf(text + length, "S: 8, 0, M;\n");
	text[length] = '}';
	ldf = parse(text);
	ck_assert_uint_eq(ldf->warning_count, 100);
	ck_assert_uint_eq(ldf->warnings_omitted, 51);
	for (unsigned int i = 0; i < 100; i++)
		ck_assert_uint_eq(ldf->warnings[i].line, i + 2);
}
END_TEST

START_TEST(any_nesting_is_skipped_up_to_16_mib)
{
	static const char start[] = BUS "Deep";
	size_t size = 16 << 20, depth = (size - sizeof(start)) / 2;
	char *text = calloc(1, size + 1);
	struct ldf_message error;
	struct ldf *ldf;

	memcpy(text, start, sizeof(start));
	memset(text + sizeof(start), '{', depth);
	memset(text + sizeof(start) + depth, '}', depth);
	ck_assert_int_eq(ldf_parse(&ldf, text, size, &error), 0);
	ldf_free(ldf);
	ck_assert_int_eq(ldf_parse(&ldf, text, size + 1, &error), -EFBIG);
	ck_assert_str_eq(error.text, "the file is larger than 16 MiB");
	free(text);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, every_spelling_gives_the_same_bus, 0, ARRAY_SIZE(spellings));
	tcase_add_loop_test(tests, speeds_become_bit_rates, 0, ARRAY_SIZE(speeds));
	tcase_add_loop_test(tests, strings_become_safe_utf8, 0, ARRAY_SIZE(strings));
	tcase_add_loop_test(tests, a_mistake_that_leaves_the_bus_clear_is_one_warning, 0,
			    ARRAY_SIZE(warnings));
	tcase_add_loop_test(tests, a_mistake_that_leaves_the_bus_unclear_is_an_error, 0,
			    ARRAY_SIZE(errors));
	tcase_add_test(tests, a_padded_number_stays_decimal_despite_its_warning);
	tcase_add_test(tests, only_the_faulty_part_is_left_out);
	tcase_add_test(tests, the_first_hundred_warnings_are_kept_in_line_order);
	tcase_add_test(tests, any_nesting_is_skipped_up_to_16_mib);
}
