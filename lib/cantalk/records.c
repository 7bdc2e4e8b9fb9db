/* The two text formats of an image, Intel HEX and Motorola S-records, and how to spot them. */
#include <errno.h>
#include <string.h>

#include "cantalk/builder.h"

/* The longest record is Intel's: a count, two bytes of offset, a type, 255 of data and a sum. */
#define MAX_RECORD 260

#define INTEL_FRAME   5 /* the bytes of a record beside its data */
#define INTEL_SEGMENT 0x10000U

#define SNIFF_SIZE   65536
#define SNIFF_DIGITS 9 /* after its mark, the shortest record of either format has this many */

enum intel_type {
	INTEL_DATA,
	INTEL_END,
	INTEL_SEGMENT_BASE,
	INTEL_SEGMENT_ENTRY,
	INTEL_LINEAR_BASE,
	INTEL_LINEAR_ENTRY,
};

enum motorola_kind {
	MOTOROLA_UNKNOWN,
	MOTOROLA_HEADER,
	MOTOROLA_DATA,
	MOTOROLA_COUNT,
	MOTOROLA_END,
};

static const uint8_t intel_sizes[] = {
	[INTEL_END] = 0,	 [INTEL_SEGMENT_BASE] = 2, [INTEL_SEGMENT_ENTRY] = 4,
	[INTEL_LINEAR_BASE] = 2, [INTEL_LINEAR_ENTRY] = 4,
};

static const struct {
	enum motorola_kind kind;
	size_t address_size;
} motorola_types[] = {
	[0] = { MOTOROLA_HEADER, 2 }, [1] = { MOTOROLA_DATA, 2 },  [2] = { MOTOROLA_DATA, 3 },
	[3] = { MOTOROLA_DATA, 4 },   [5] = { MOTOROLA_COUNT, 2 }, [6] = { MOTOROLA_COUNT, 3 },
	[7] = { MOTOROLA_END, 4 },    [8] = { MOTOROLA_END, 3 },   [9] = { MOTOROLA_END, 2 },
};

struct reader {
	struct cantalk_builder builder;
	struct cantalk_image *image;
	uint8_t record[MAX_RECORD];
	size_t size; /* of the record */
	bool ended;  /* nothing may follow */
	bool whole;  /* the file may end here */
	uint32_t base;
	bool segmented; /* offsets wrap around at 64 KiB */
	uint32_t data_records;
};

static int hex_value(int c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	c |= 'a' - 'A';
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -EINVAL;
}

static bool is_blank(int c)
{
	return c == ' ' || (c >= '\t' && c <= '\r');
}

static uint32_t get_be(const uint8_t *bytes, size_t size)
{
	uint32_t value = 0;

	while (size--)
		value = value << 8 | *bytes++;
	return value;
}

/* The first byte counts all but `uncounted` bytes, and all of them add up to `sum`. */
static int decode_record(struct reader *reader, const char *digits, size_t length, size_t uncounted,
			 uint8_t sum)
{
	struct cantalk_builder *builder = &reader->builder;
	uint8_t *record = reader->record;
	size_t expected;

	for (size_t i = 0; i < length; i++)
		if (hex_value(digits[i]) < 0)
			return cantalk_builder_refuse(builder, "'%c' is not a hex digit",
						      digits[i]);
	if (length < 2)
		return cantalk_builder_refuse(builder, "the record is cut short");
	reader->size = (size_t)(hex_value(digits[0]) * 16 + hex_value(digits[1])) + uncounted;
	expected = 2 * reader->size;
	if (length != expected)
		return cantalk_builder_refuse(
			builder, "the record has %zu hex digits, but its length byte asks for %zu",
			length, expected);
	for (size_t i = 0; i < reader->size; i++) {
		record[i] = (uint8_t)(hex_value(digits[2 * i]) * 16 + hex_value(digits[2 * i + 1]));
		sum -= record[i];
	}
	if (sum)
		return cantalk_builder_refuse(builder, "the checksum is %02X and should be %02X",
					      record[reader->size - 1],
					      (uint8_t)(record[reader->size - 1] + sum));
	return 0;
}

static int add_intel_data(struct reader *reader, uint32_t offset, const uint8_t *data, size_t size)
{
	size_t first = reader->segmented ? MIN(size, INTEL_SEGMENT - offset) : size;
	int error =
		cantalk_builder_add(&reader->builder, (uint64_t)reader->base + offset, data, first);

	if (error)
		return error;
	return cantalk_builder_add(&reader->builder, reader->base, data + first, size - first);
}

static int read_intel(struct reader *reader, const char *line, size_t length)
{
	const uint8_t *record = reader->record, *data = record + 4;
	uint8_t type;

	if (line[0] != ':')
		return cantalk_builder_refuse(&reader->builder,
					      "an Intel HEX record must start with ':'");
	if (decode_record(reader, line + 1, length - 1, INTEL_FRAME, 0x00))
		return -EINVAL;
	type = record[3];
	if (type == INTEL_DATA)
		return add_intel_data(reader, get_be(record + 1, 2), data, record[0]);
	if (type >= ARRAY_SIZE(intel_sizes))
		return cantalk_builder_refuse(&reader->builder, "unknown record type %02X", type);
	if (record[0] != intel_sizes[type])
		return cantalk_builder_refuse(&reader->builder,
					      "a record of type %02X must have %u bytes of data",
					      type, intel_sizes[type]);

	if (type == INTEL_END) {
		reader->ended = reader->whole = true;
	} else if (type == INTEL_SEGMENT_BASE || type == INTEL_LINEAR_BASE) {
		reader->segmented = type == INTEL_SEGMENT_BASE;
		reader->base = get_be(data, 2) << (reader->segmented ? 4 : 16);
	} else {
		reader->image->has_entry = true;
		reader->image->entry = (get_be(data, 2) << (type == INTEL_SEGMENT_ENTRY ? 4 : 16)) +
				       get_be(data + 2, 2);
	}
	return 0;
}

static int take_motorola(struct reader *reader, enum motorola_kind kind, size_t address_size)
{
	uint32_t address = get_be(reader->record + 1, address_size);

	/* Without a start address, some tools end with the count. */
	reader->whole = kind == MOTOROLA_COUNT || kind == MOTOROLA_END;
	if (kind == MOTOROLA_DATA) {
		reader->data_records++;
		return cantalk_builder_add(&reader->builder, address,
					   reader->record + 1 + address_size,
					   reader->size - address_size - 2);
	}
	if (kind == MOTOROLA_COUNT && address != reader->data_records % BIT(8 * address_size))
		return cantalk_builder_refuse(&reader->builder,
					      "the file counts %u data records, but has %u",
					      address, reader->data_records);
	if (kind == MOTOROLA_END) {
		reader->ended = true;
		reader->image->has_entry = address; /* 0 is what stands there for none */
		reader->image->entry = address;
	}
	return 0;
}

static int read_motorola(struct reader *reader, const char *line, size_t length)
{
	size_t type = length < 2 ? SIZE_MAX : (size_t)(line[1] - '0');

	if ((line[0] != 'S' && line[0] != 's') || type >= ARRAY_SIZE(motorola_types))
		return cantalk_builder_refuse(&reader->builder,
					      "an S-record must start with 'S' and a digit");
	if (motorola_types[type].kind == MOTOROLA_UNKNOWN)
		return cantalk_builder_refuse(&reader->builder, "unknown record type S%zu", type);
	if (decode_record(reader, line + 2, length - 2, 1, 0xFF))
		return -EINVAL;
	if (reader->size < motorola_types[type].address_size + 2)
		return cantalk_builder_refuse(&reader->builder,
					      "the record has no room for its address");
	return take_motorola(reader, motorola_types[type].kind, motorola_types[type].address_size);
}

static int read_line(struct reader *reader, enum cantalk_format format, const char *line,
		     const char *end)
{
	const char *stop;

	while (line < end && is_blank(*line))
		line++;
	for (stop = line; stop < end && *stop != ';' && *stop != '#'; stop++)
		if (*stop == '/' && stop + 1 < end && stop[1] == '/')
			break;
	while (stop > line && is_blank(stop[-1]))
		stop--;
	if (stop == line)
		return 0;
	if (reader->ended)
		return cantalk_builder_refuse(
			&reader->builder,
			"more follows the end record (joined files must have only one, at the end)");
	if (format == CANTALK_INTEL_HEX)
		return read_intel(reader, line, (size_t)(stop - line));
	return read_motorola(reader, line, (size_t)(stop - line));
}

int cantalk_image_from_text(struct cantalk_image *image, enum cantalk_format format,
			    const char *text, size_t size, struct cantalk_problem *problem)
{
	struct reader reader = { .builder.problem = problem, .image = image };
	int error = 0;

	*image = (struct cantalk_image){ 0 };
	problem->line = 0;
	for (size_t at = 0; at < size && !error;) {
		const char *newline = memchr(text + at, '\n', size - at);
		const char *end = newline ? newline : text + size;

		problem->line++;
		error = read_line(&reader, format, text + at, end);
		at = (size_t)(end - text) + 1;
	}
	if (!error && !reader.whole) {
		problem->line = 0;
		error = cantalk_builder_refuse(
			&reader.builder, "the end record is missing, so the file may be cut short");
	}
	return cantalk_builder_finish(&reader.builder, image, error);
}

/* Skips the zeros with which UTF-16 and UTF-32 pad ASCII. */
static bool digits_follow(const uint8_t *data, size_t size)
{
	size_t digits = 0;

	for (size_t i = 0; i < size && digits < SNIFF_DIGITS; i++) {
		if (data[i] && hex_value(data[i]) < 0)
			return false;
		digits += data[i] != 0;
	}
	return digits == SNIFF_DIGITS;
}

enum cantalk_format cantalk_image_format(const uint8_t *data, size_t size)
{
	bool line_start = true, comment = false;

	size = MIN(size, SNIFF_SIZE);
	for (size_t i = 0; i < size; i++) {
		uint8_t c = data[i];

		if (!c || c >= 0x80)
			continue; /* padding, a byte-order mark or a letter of a comment */
		if (c < ' ' && !is_blank(c) && !comment)
			break;
		if (line_start && strchr(":Ss", c) && digits_follow(data + i + 1, size - i - 1))
			return c == ':' ? CANTALK_INTEL_HEX : CANTALK_S_RECORDS;
		/* In UTF-16, half of a comment's letter may be any byte. */
		comment = c != '\n' && c != '\r' && (comment || (line_start && strchr(";#/", c)));
		line_start = c == '\n' || c == '\r' || (line_start && is_blank(c));
	}
	return CANTALK_BINARY;
}
