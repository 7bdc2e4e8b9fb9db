/* The verbs erase and flash, and how an image file is read. */
#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "foreign.h"
#include "session.h"
#include "textfile/textfile.h"
#include "verbs.h"

/* Records with 16 bytes each take less than this for all 24 bits. */
#define MAX_IMAGE_FILE (64 << 20)

struct source {
	const char *path;
	bool has_address;
	uint32_t address;
	enum cantalk_format format;
};

int verb_erase(const struct options *options)
{
	struct cantalk_segment range = { 0 };
	struct session session;
	int status = options_address(options, options->arguments[0], &range.address);

	if (!status && options->count > 1)
		status = options_length(options, options->arguments[1], range.address, &range.size);
	if (!status)
		status = session_open(&session, options);
	if (status)
		return status;

	if (range.size) {
		struct cantalk_image image = { .segments = &range, .count = 1, .size = range.size };

		cantalk_roll_call(&session.client);
		cantalk_erase_image(&session.client, &image, options->sector_size);
	} else {
		cantalk_erase(&session.client, range.address);
	}
	session_report_all(&session, json_pack("{si}", "address", range.address));
	return session_finish(&session);
}

static bool is_number(const char *text)
{
	uint64_t number;

	return !text_to_number(text, UINT64_MAX, &number);
}

/* A file may be called "beach", which is hex too. If neither is a number, the file is no address.
 */
static bool is_address(const char *text, const char *other)
{
	if (is_number(text))
		return isdigit((uint8_t)*text) || !is_number(other);
	return !is_number(other) && !access(other, F_OK);
}

/* The address may stand on either side of the file's name, or in --address. */
static int find_source(const struct options *options, struct source *source)
{
	int place;

	*source = (struct source){
		.path = options->arguments[0],
		.has_address = options->given & GIVEN(ADDRESS),
		.address = options->address,
	};
	if (options->count == 1)
		return CLI_OK;
	if (source->has_address)
		return cli_usage(options->cli, "flash takes one file and one address");
	place = is_address(options->arguments[0], options->arguments[1]) ? 0 : 1;
	source->path = options->arguments[1 - place];
	source->has_address = true;
	return options_address(options, options->arguments[place], &source->address);
}

static bool is_named_like_records(const char *path)
{
	static const char *const endings[] = { ".hex", ".ihex", ".ihx", ".h86",	 ".mot",
					       ".s19", ".s28",	".s37", ".srec", ".sre" };
	const char *ending = strrchr(path, '.');

	for (size_t i = 0; ending && i < ARRAY_SIZE(endings); i++)
		if (!strcasecmp(ending, endings[i]))
			return true;
	return false;
}

static int choose_format(const struct options *options, struct source *source,
			 const struct textfile *file)
{
	const struct cli *cli = options->cli;
	bool guessed = !(options->given & GIVEN(FORMAT));
	struct why why;

	source->format = guessed ? cantalk_image_format((const uint8_t *)file->data, file->size) :
				   options->format;
	if (!file->size)
		return cli_fail(cli, "image", "%s: the file is empty", source->path);
	if ((guessed || source->format != CANTALK_BINARY) && foreign_format(file, &why))
		return cli_fail(cli, "image", "%s: %s (%s)", source->path, why.text, AS_IT_IS);
	if (source->format != CANTALK_BINARY && source->has_address)
		return cli_usage(cli, "%s has records with their own addresses; give none (%s)",
				 source->path, AS_IT_IS);
	if (source->format != CANTALK_BINARY)
		return CLI_OK;
	if (guessed && (is_named_like_records(source->path) || foreign_text(file)))
		return cli_fail(cli, "image", "%s: neither Intel HEX nor S-records (%s)",
				source->path, AS_IT_IS);
	if (!source->has_address)
		return cli_usage(cli,
				 "%s is a raw binary, which needs an address: flash ADDRESS FILE",
				 source->path);
	return options_check_range(options, source->address, file->size);
}

static int parse_image(const struct cli *cli, const struct source *source, struct textfile *file,
		       struct cantalk_image *image)
{
	struct cantalk_problem problem;
	struct why why;
	int error;

	if (source->format == CANTALK_BINARY)
		error = cantalk_image_from_binary(
			image, source->address, (const uint8_t *)file->data, file->size, &problem);
	else if (textfile_decode(file, source->path, &why))
		return cli_fail(cli, "image", "%s", why.text);
	else
		error = cantalk_image_from_text(image, source->format, file->data, file->size,
						&problem);
	if (!error)
		return CLI_OK;
	if (problem.line)
		return cli_fail(cli, "image", "%s:%zu: %s", source->path, problem.line,
				problem.text);
	return cli_fail(cli, "image", "%s: %s", source->path, problem.text);
}

static int load_image(const struct options *options, struct source *source,
		      struct cantalk_image *image)
{
	struct textfile file;
	struct why why;
	int status;

	if (textfile_read_bytes(&file, source->path, MAX_IMAGE_FILE, &why))
		return cli_fail(options->cli, "file", "%s", why.text);
	status = choose_format(options, source, &file);
	if (!status)
		status = parse_image(options->cli, source, &file, image);
	textfile_free(&file);
	return status;
}

static int flash_image(const struct options *options, const struct source *source,
		       const struct cantalk_image *image)
{
	struct session session;
	struct cantalk_client *client = &session.client;
	json_t *facts;

	if (session_open(&session, options))
		return CLI_FAILED;
	cantalk_roll_call(client);
	if (options->given & GIVEN(ERASE))
		cantalk_erase_image(client, image, options->sector_size);
	cantalk_flash(client, image);
	cantalk_verify(client, image);

	facts = json_pack("{sssisisi}", "format", options_format_name(source->format), "address",
			  image->segments[0].address, "bytes", (int)image->size, "segments",
			  (int)image->count);
	if (image->has_entry)
		json_object_set_new(facts, "entry", json_integer(image->entry));
	session_report_all(&session, facts);
	return session_finish(&session);
}

int verb_flash(const struct options *options)
{
	struct cantalk_image image = { 0 };
	struct source source;
	int status = find_source(options, &source);

	if (!status && options->sector_size && !(options->given & GIVEN(ERASE)))
		status = cli_usage(options->cli, "--sector-size goes with --erase");
	if (!status)
		status = load_image(options, &source, &image);
	if (image.count)
		status = flash_image(options, &source, &image);
	cantalk_image_free(&image);
	return status;
}
