/* The Windows tool's profiles. */
#include "parse.h"

#define ROOT(body)   "<PCLIN_PROFILE Version=\"1\">" body "</PCLIN_PROFILE>"
#define CAN(body)    ROOT("<CAN Group=\"1\">" body "</CAN>")
#define LIN(body)    ROOT("<LIN Group=\"2\">" body "</LIN>")
#define FRAMES(body) "<Frame_Configuration>" body "</Frame_Configuration>"
#define DATA(a, b)   "<Data><Byte Index=\"5\">" #a "</Byte><Byte Index=\"0\">" #b "</Byte></Data>"
#define FRAME_5                                                                         \
	"<Frame><ID>5</ID><Active>0</Active><Length>2</Length><Format>1</Format>" DATA( \
		1, 16) "</Frame>"
#define SLAVE(active) \
	"<SlaveId_Data><ID>5</ID><Active>" #active "</Active>" DATA(202, 254) "</SlaveId_Data>"
#define ID_5 "lin.frame.0x05.length=2; lin.frame.0x05.checksum=enhanced; lin.frame.0x05.publish="

static const struct {
	const char *text, *result;
} files[] = {
	{ "\n<?xml version=\"1.0\" encoding=\"UTF-16\"?><!-- T\xC3\xBCr -->" CAN(
		  "<baudrate> 284\n</baudrate>"),
	  "can.bitrate=250000" },
	{ CAN("<ID_Offset>2148597794</ID_Offset><Error_ID>7</Error_ID>"),
	  "can.id-offset=0x110022; can.id-offset-extended=on; f:1: Error_ID 7 is ignored: the serial protocol has no command for it" },
	{ LIN("<Slave_Activation_ID>1073743856</Slave_Activation_ID>"),
	  "lin.activation=on; lin.activation-id=0x7F0; lin.activation-extended=off" },
	{ LIN("<Scheduler_Entries Count=\"2\"><Entry Time=\"50\">16</Entry></Scheduler_Entries>"),
	  "lin.schedule=0x10:50; f:1: Count is 2, but the schedule is taken as it is listed, with 1" },
	{ LIN(SLAVE(0) FRAMES(FRAME_5)), ID_5 "off; lin.frame.0x05.data=01 10" },
	{ LIN(SLAVE(1) FRAMES(FRAME_5)), ID_5 "on; lin.frame.0x05.data=CA FE" },
};

static const struct {
	const char *text, *message;
} mistakes[] = {
	{ "<html/>", "f:1: this XML is no profile: it starts with <html>, not <PCLIN_PROFILE>" },
	{ "\n<PCLIN_PROFILE>\n<LIN>\n", "f:4: <LIN> from line 3 is not closed" },
	{ "<!DOCTYPE a [\n<!ENTITY b \"c\">]>" ROOT(""),
	  "f:2: XML entity declarations are not allowed in a profile" },
	{ "<!DOCTYPE a SYSTEM \"a.dtd\">" ROOT(""),
	  "f:1: a profile must not take XML entities from another file" },
	{ "<PCLIN_PROFILE Version=\"2\"/>",
	  "f:1: format version 2 is newer than this pcanlin, which reads up to version 1 (upgrade pcanlin)" },
	{ LIN("\n<Retry>1</Retry>"),
	  "f:2: unknown element <Retry> in <LIN> (did you mean <Retries>?)" },
	{ LIN("<Active>1</Active>\n<Active>1</Active>"),
	  "f:2: <Active> is given twice, on line 1 and line 2" },
	{ LIN("\n<Retries>256</Retries>"),
	  "f:2: <Retries> in <LIN> must be 0 to 255, not \"256\"" },
	{ LIN("<Baudrate>30000</Baudrate>"), "f:1: lin.bitrate must be 1000 to 20000" },
	{ LIN("1"), "f:1: <LIN> must hold elements only, but has text here" },
	{ CAN("<ID_Offset>536870912</ID_Offset>"),
	  "f:1: <ID_Offset> is 0x20000000, but its bit 29 is reserved and must be 0" },
	{ LIN("<Scheduler_Entries><Entry>1</Entry></Scheduler_Entries>"),
	  "f:1: <Entry> must have a Time of 1 to 65535 ms" },
	{ LIN(FRAMES(FRAME_5 "\n" FRAME_5)),
	  "f:2: the frame with ID 5 is given twice, on line 1 and line 2" },
	{ LIN(FRAMES(FRAME_5 "\n<Frame/>")), "f:2: <Frame> has no <ID>" },
	{ LIN(FRAMES("<Frame><ID>1</ID><Length>3</Length>\n" DATA(1, 2) "</Frame>")),
	  "f:2: lin.frame.0x01.data has 2 bytes, but lin.frame.0x01.length is 3" },
};

static struct string repeated(const char *start, const char *part, int count)
{
	char text[4096] = "<PCLIN_PROFILE><LIN>";

	text_append(text, sizeof(text), "%s", start);
	while (count--)
		text_append(text, sizeof(text), "\n%s", part);
	return parsed(text);
}

START_TEST(register_values_become_settings)
{
	assert_text(parsed(files[_i].text), files[_i].result);
}
END_TEST

START_TEST(a_mistake_is_named_with_its_line)
{
	assert_text(parsed(mistakes[_i].text), mistakes[_i].message);
}
END_TEST

START_TEST(the_51st_entry_and_the_9th_byte_are_refused)
{
	assert_text(repeated("<Scheduler_Entries>", "<Entry Time='5'>1</Entry>", 60),
		    "f:52: the schedule has room for 50 entries, and this is one more");
	assert_text(repeated("<SlaveId_Data><Data>", "<Byte>1</Byte>", 12),
		    "f:10: a frame has at most 8 data bytes");
}
END_TEST

void unit_add_tests(TCase *tests)
{
	add_table_test(tests, register_values_become_settings, files);
	add_table_test(tests, a_mistake_is_named_with_its_line, mistakes);
	tcase_add_test(tests, the_51st_entry_and_the_9th_byte_are_refused);
}
