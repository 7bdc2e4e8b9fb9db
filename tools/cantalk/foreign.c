#include "foreign.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/need.h"
#include "textfile/archive.h"

#define SNIFF_SIZE 65536
#define WORDS_MIN \
	8 /* letters; fewer, without a line's end, may be bytes that only look like text */

static const struct {
	const char *magic, *message;
} formats[] = {
	{ "\177ELF", "an ELF file; convert it with objcopy -O ihex" },
	{ "UF2\nWQ]\x9E", "a UF2 file; convert it to Intel HEX" },
	{ "DfuSe\x01", "a DfuSe file; convert it to Intel HEX" },
	{ "%PDF-", "a PDF document" },
};

/* A fill pattern such as 55 55 55 is no text, and neither is a string in blank flash. */
static bool reads_as_text(const char *text)
{
	size_t ascii = 0, others = 0;
	bool varies = false;

	for (const uint8_t *c = (const uint8_t *)text; *c; c++) {
		if (*c < 0x80 && !isprint(*c) && !isspace(*c))
			return false;
		varies |= *c != (uint8_t)*text;
		ascii += *c < 0x80;
		others += *c >= 0xC0;
	}
	return varies && others <= ascii / 4 && (ascii >= WORDS_MIN || strchr(text, '\n'));
}

/* The start of the file in UTF-8, which the caller frees, or NULL if it is no text. */
static char *sniff_text(const struct textfile *file)
{
	size_t size = MIN(file->size, SNIFF_SIZE);
	struct textfile start = { memcpy(cli_need(calloc(size + 1, 1)), file->data, size), size };
	struct why ignored;

	if (textfile_decode(&start, "", &ignored) || !reads_as_text(start.data))
		textfile_free(&start);
	return start.data;
}

bool foreign_text(const struct textfile *file)
{
	char *text = sniff_text(file);
	bool is_text = text;

	free(text);
	return is_text;
}

/* It opens with an address, such as @8000. */
static bool is_ti_txt(const struct textfile *file)
{
	char *text = sniff_text(file);
	const char *start = text ? text_trim(text) : "";
	bool found = start[0] == '@' && isxdigit((uint8_t)start[1]);

	free(text);
	return found;
}

bool foreign_format(const struct textfile *file, struct why *why)
{
	const char *archive = archive_kind(file->data, file->size);

	if (archive)
		return why_set(why, true, "%s; unpack it first", archive);
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (!strncmp(file->data, formats[i].magic, strlen(formats[i].magic)))
			return why_set(why, true, "%s", formats[i].message);
	return is_ti_txt(file) &&
	       why_set(why, true,
		       "a TI-TXT file; convert it with srec_cat FILE -ti-txt -o FILE.hex -intel");
}
