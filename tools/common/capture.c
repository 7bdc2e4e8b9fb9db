#include "common/capture.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "textfile/archive.h"
#include "textfile/textfile.h"

#define HEX_DIGITS     "0123456789abcdefABCDEF"
#define NO_BREAK_SPACE "\xC2\xA0"
#define BLANKS	       " \t\f\v"
#define PUNCTUATION    BLANKS ",{}[]()\"'"

struct reader {
	struct capture *capture;
	size_t room;
	bool in_comment;
	bool has_offsets; /* the text is a dump, whose lines start with their offset */
	struct why *why;
};

/* Binary data shows in control characters, or, read as UTF-16 by chance, in having little ASCII. */
static bool looks_like_text(const char *text)
{
	size_t ascii = 0, others = 0;
	bool comment = false;

	for (const uint8_t *c = (const uint8_t *)text; *c; c++) {
		if (*c < ' ' && !strchr(BLANKS "\n", *c))
			return false;
		comment = *c != '\n' && (comment || strchr("#;/", *c));
		ascii += *c < 0x80;
		others += *c >= 0xC0 && !comment;
	}
	return others <= ascii;
}

/* Turns comments, and spellings that text_to_bytes() lacks, into blanks. */
static void clean_line(struct reader *reader, char *line)
{
	for (char *c = line; *c; c++) {
		if (!strncmp(c, reader->in_comment ? "*/" : "/*", 2)) {
			reader->in_comment = !reader->in_comment;
			c[0] = c[1] = ' ';
		} else if (reader->in_comment) {
			*c = ' ';
		} else if (*c == '#' || *c == ';' || !strncmp(c, "//", 2)) {
			*c = '\0';
			return;
		} else if (!strncmp(c, "\\x", 2) || !strncmp(c, NO_BREAK_SPACE, 2)) {
			c[0] = c[1] = ' ';
		}
	}
}

/* A dump opens with a long offset of zero, and then a colon or single bytes. */
static bool starts_dump(const char *line)
{
	size_t zeros = strspn(line, "0");
	const char *next = line + zeros + strspn(line + zeros, BLANKS);

	if (zeros < 4 || zeros > 8)
		return false;
	if (!strncmp(line + zeros, ": ", 2))
		return true;
	return zeros >= 6 && next > line + zeros && strspn(next, HEX_DIGITS) == 2;
}

/* Leaves *line with the bytes of a dump's line, without the offset and the column of characters. */
static int strip_dump(struct reader *reader, char **line)
{
	char *rest, *gap;

	if (strtoull(*line, &rest, 16) != reader->capture->count || rest == *line)
		return why_set(
			reader->why, -EINVAL,
			"the offset should be %zX (make the dump with -v, and keep every line)",
			reader->capture->count);
	if (*rest == ':') {
		rest += strspn(rest, ": ");
		gap = strstr(rest, "  ");
		if (gap)
			*gap = '\0';
	}
	rest[strcspn(rest, "|>")] = '\0';
	*line = rest;
	return 0;
}

static int read_line(struct reader *reader, char *line)
{
	struct capture *capture = reader->capture;
	char *rest;

	line = text_trim(line);
	if (!capture->count && !reader->in_comment)
		reader->has_offsets = starts_dump(line);
	if (reader->has_offsets && *line && *line != '#' && strip_dump(reader, &line))
		return -EINVAL;
	clean_line(reader, line);
	for (char *word = strtok_r(line, PUNCTUATION, &rest); word;
	     word = strtok_r(NULL, PUNCTUATION, &rest)) {
		int count = text_to_bytes(word, capture->bytes + capture->count,
					  reader->room - capture->count);

		if (count < 0)
			return why_set(reader->why, -EINVAL, "'%.40s' %s", word,
				       word[strspn(word, HEX_DIGITS)] ?
					       "is not hex (write bytes as 02 01 81)" :
					       "has an odd number of hex digits");
		capture->count += (size_t)count;
	}
	return 0;
}

/* A semicolon starts a comment, so bytes that it separates would vanish without a word. */
static const char *find_semicolon_before_bytes(const char *line)
{
	const char *mark = line + strcspn(line, "#;/|");
	bool found = *mark == ';' && strpbrk(mark, HEX_DIGITS) &&
		     !mark[strspn(mark, HEX_DIGITS BLANKS ";xX")];

	return found && strcspn(line, HEX_DIGITS) < (size_t)(mark - line) ? mark : NULL;
}

static int read_hex(struct capture *capture, struct textfile *text, const char *name,
		    struct why *why)
{
	struct reader reader = { .capture = capture, .room = text->size / 2 + 1, .why = why };
	char *rest = text->data;
	size_t number = 0;
	int error = 0;

	capture->format = CAPTURE_HEX;
	capture->bytes = cli_need(malloc(reader.room));
	while (rest && !error) {
		char *line = strsep(&rest, "\n");
		const char *mark = reader.has_offsets || reader.in_comment ?
					   NULL :
					   find_semicolon_before_bytes(line);

		number++;
		if (mark && !capture->hiding_line)
			capture->hiding_line = number;
		if (mark && text_hex_digit(mark[-1]) >= 0)
			error = why_set(why, -EINVAL, "separate bytes with spaces, not with ';'");
		else
			error = read_line(&reader, line);
	}
	if (!error && reader.in_comment)
		error = why_set(why, -EINVAL, "a comment is still open at the end");
	if (!error)
		return 0;
	capture_free(capture);
	return why_set(why, error, "%s:%zu: %s", name, number, why->text);
}

static void *duplicate(const void *data, size_t size)
{
	return memcpy(cli_need(calloc(size + 1, 1)), data, size);
}

int capture_parse(struct capture *capture, const void *data, size_t size, const char *name,
		  enum capture_format format, struct why *why)
{
	struct textfile text = { duplicate(data, size), size };
	int error = format == CAPTURE_BINARY ? 0 : textfile_decode(&text, name, why);
	const char *archive = archive_kind(data, size);

	*capture = (struct capture){ 0 };
	if (format == CAPTURE_AUTO && archive)
		error = why_set(why, -EINVAL,
				"%s: this is %s: unpack it first (--binary reads it as it is)",
				name, archive);
	if (format == CAPTURE_AUTO && (error == -EILSEQ || (!error && !looks_like_text(text.data))))
		format = CAPTURE_BINARY;
	if (format == CAPTURE_BINARY) {
		*capture = (struct capture){ duplicate(data, size), size, CAPTURE_BINARY, 0 };
		error = 0;
	} else if (!error) {
		error = read_hex(capture, &text, name, why);
	}
	textfile_free(&text);
	return error;
}

int capture_read(struct capture *capture, const char *path, enum capture_format format,
		 struct why *why)
{
	struct textfile file;
	int error = textfile_read_bytes(&file, path, CAPTURE_MAX_FILE, why);

	*capture = (struct capture){ 0 };
	if (!error)
		error = capture_parse(capture, file.data, file.size, path, format, why);
	textfile_free(&file);
	return error;
}

void capture_warn(const struct cli *cli, size_t hiding_line)
{
	if (hiding_line)
		cli_warn(
			cli,
			"line %zu: ';' starts a comment, so the hex after it is left out (separate bytes with spaces)",
			hiding_line);
}

void capture_free(struct capture *capture)
{
	free(capture->bytes);
	*capture = (struct capture){ 0 };
}
