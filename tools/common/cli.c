#include "common/cli.h"

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "common/jsonline.h"
#include "common/wait.h"

void cli_init(struct cli *cli, const char *program, int argc, char *const *argv)
{
	*cli = (struct cli){ .program = program, .terminal = isatty(STDOUT_FILENO) };
	for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
		cli->json |= !strcmp(argv[i], "--json");
}

char *cli_escape(const char *text)
{
	size_t length = strlen(text);
	size_t size = length * strlen("\\xNN") + 1;

	return text_escape(cli_need(malloc(size)), size, text, length);
}

/* Only a failure has a code. */
PRINTF(4, 0)
static void tell(const struct cli *cli, const char *code, const char *prefix, const char *format,
		 va_list arguments)
{
	char text[PATH_MAX + sizeof(struct why)];
	char *safe;

	vsnprintf(text, sizeof(text), format, arguments);
	safe = cli_escape(text);
	fflush(stdout); /* keeps the order when both streams go to one file */
	fprintf(stderr, "%s: %s%s\n", cli->program, prefix, safe);
	if (code && cli->json)
		jsonline_print(json_pack("{ssss}", "error", code, "message", safe));
	free(safe);
}

int cli_fail(const struct cli *cli, const char *code, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	tell(cli, code, "", format, arguments);
	va_end(arguments);
	return CLI_FAILED;
}

int cli_usage(const struct cli *cli, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	tell(cli, "usage", "", format, arguments);
	va_end(arguments);
	fprintf(stderr, "Try '%s --help'.\n", cli->program);
	return CLI_USAGE;
}

void cli_warn(const struct cli *cli, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	tell(cli, NULL, "warning: ", format, arguments);
	va_end(arguments);
}

void cli_warn_twice(const struct cli *cli, const char *name, const char *earlier, const char *later)
{
	if (earlier && strcmp(earlier, later) != 0)
		cli_warn(cli, "--%s is given twice: '%s' counts, and '%s' does not", name, later,
			 earlier);
}

void cli_note(const struct cli *cli, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	tell(cli, NULL, "", format, arguments);
	va_end(arguments);
}

int cli_bad_option(const struct cli *cli, int option, char *const *argv)
{
	const char *word = argv[optind - 1];

	if (option == ':')
		return cli_usage(cli, "%s needs a value", word);
	if (optopt && !strncmp(word, "--", 2) && strchr(word, '='))
		return cli_usage(cli, "%.*s takes no value", (int)strcspn(word, "="), word);
	if (optopt)
		return cli_usage(cli, "unknown option -%c", optopt);
	return cli_usage(cli, "unknown option %s", word);
}

bool cli_confirm(const char *question)
{
	char line[64];
	const char *answer;

	fprintf(stderr, "%s [y/N] ", question);
	if (!fgets(line, sizeof(line), stdin)) {
		fputc('\n', stderr);
		return false;
	}
	answer = text_trim(line);
	return !strcasecmp(answer, "y") || !strcasecmp(answer, "yes");
}

int cli_version(const struct cli *cli)
{
	if (cli->json)
		jsonline_print(
			json_pack("{ssss}", "program", cli->program, "version", PCANLIN_VERSION));
	else
		printf("%s %s\n", cli->program, PCANLIN_VERSION);
	return CLI_OK;
}

static int check_stdout(const struct cli *cli, int status)
{
	int error = fflush(stdout) ? errno : 0;

	if (!ferror(stdout))
		return status;
	/* stdio forgets why an earlier write failed. One more byte finds out, and spoils nothing.
	 */
	if (!error && write(STDOUT_FILENO, "\n", 1) < 0)
		error = errno;
	fprintf(stderr, "%s: cannot write to standard output: %s\n", cli->program,
		error ? strerror(error) : "some of it was lost");
	return status == CLI_OK ? CLI_FAILED : status;
}

int cli_finish(const struct cli *cli, int status)
{
	status = check_stdout(cli, status);
	/* A shell stops its script only if the program dies of the signal. */
	if (wait_deferred())
		raise(wait_deferred());
	return status;
}
