#include "ctl/serial/recording.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/cli.h"
#include "pcanlin/pcanlin.h"
#include "textfile/textfile.h"

#define BLANKS	 " \t"
#define UNMARKED (-1)

static const struct {
	const char *text;
	enum pcanlin_direction direction;
} marks[] = {
	{ ">", PCANLIN_TO_MODULE }, { "->", PCANLIN_TO_MODULE }, { "TX", PCANLIN_TO_MODULE },
	{ "<", PCANLIN_TO_HOST },   { "<-", PCANLIN_TO_HOST },	 { "RX", PCANLIN_TO_HOST },
};

/* Returns the direction that the line's mark gives, and leaves *line after the mark. */
static int take_mark(char **line)
{
	char *start = *line + strspn(*line, BLANKS);

	start += strspn(start, "0123456789.:()[]" BLANKS);
	for (size_t i = 0; i < ARRAY_SIZE(marks); i++) {
		size_t length = strlen(marks[i].text);

		if (!strncasecmp(start, marks[i].text, length)) {
			*line = start + length + strspn(start + length, "<>-:");
			return marks[i].direction;
		}
	}
	return UNMARKED;
}

/* The mark must be on the first line that has data: binary data and dumps hold a > by chance. */
static bool is_marked(char *text)
{
	text += strspn(text, BLANKS "\n");
	while (*text && strchr("#;/", *text)) {
		text += strcspn(text, "\n");
		text += strspn(text, BLANKS "\n");
	}
	return take_mark(&text) != UNMARKED && !strchr(text, PCANLIN_STX);
}

static int add_line(struct recording *recording, char *line, size_t number, int *direction,
		    struct why *why)
{
	int mark = take_mark(&line);
	struct capture capture;
	int error;

	if (mark != UNMARKED)
		*direction = mark;
	/* socat -x puts the mark on a line of its own, with the time and the length. */
	if (mark != UNMARKED && strstr(line, " length=") && !strchr(line, '|'))
		return 0;
	error = capture_parse(&capture, line, strcspn(line, "|"), "", CAPTURE_HEX, why);
	if (error)
		return error;
	memcpy(recording->bytes + recording->count, capture.bytes, capture.count);
	memset(recording->directions + recording->count, *direction, capture.count);
	recording->count += capture.count;
	if (capture.hiding_line && !recording->hiding_line)
		recording->hiding_line = number;
	capture_free(&capture);
	return 0;
}

static int parse_marked(struct recording *recording, struct textfile *text, const char *name,
			struct why *why)
{
	int direction = PCANLIN_TO_MODULE;
	char *rest = text->data;

	recording->marked = true;
	recording->bytes = cli_need(malloc(text->size + 1));
	recording->directions = cli_need(malloc(text->size + 1));
	for (size_t number = 1; rest; number++) {
		struct why cause;
		int error = add_line(recording, strsep(&rest, "\n"), number, &direction, &cause);

		if (error) {
			recording_free(recording);
			/* The cause starts with the place in that one line, ":1: ". */
			return why_set(why, error, "%s:%zu:%s", name, number,
				       cause.text + strcspn(cause.text, " "));
		}
	}
	return 0;
}

static int parse_plain(struct recording *recording, const char *data, size_t size, const char *name,
		       enum capture_format format, struct why *why)
{
	struct capture capture;
	int error = capture_parse(&capture, data, size, name, format, why);

	if (error)
		return error;
	recording->count = capture.count;
	recording->hiding_line = capture.hiding_line;
	recording->bytes = capture.bytes;
	recording->directions = cli_need(calloc(capture.count + 1, 1));
	return 0;
}

int recording_parse(struct recording *recording, const char *data, size_t size, const char *name,
		    enum capture_format format, struct why *why)
{
	struct textfile text = { memcpy(cli_need(calloc(size + 1, 1)), data, size), size };
	int error;

	*recording = (struct recording){ 0 };
	if (format != CAPTURE_BINARY && !textfile_decode(&text, name, why) && is_marked(text.data))
		error = parse_marked(recording, &text, name, why);
	else
		error = parse_plain(recording, data, size, name, format, why);
	textfile_free(&text);
	return error;
}

void recording_free(struct recording *recording)
{
	free(recording->bytes);
	free(recording->directions);
	*recording = (struct recording){ 0 };
}
