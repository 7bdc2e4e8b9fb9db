/* pcanlin-sim: a PCAN-LIN module on a pseudo-terminal. */
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "sim/control/control.h"
#include "sim/module/commands.h"

#define EXIT_USAGE 2

enum {
	OPTION_LDF = UCHAR_MAX + 1,
	OPTION_WITHOUT,
	OPTION_UNCONFIGURED,
};

/* An option that stands for a command. They run in their order, once the LDF is loaded. */
struct step {
	const struct shorthand *shorthand;
	const char *argument;
};

struct options {
	const char *link, *control, *can_bus, *ldf;
	bool unconfigured;
	struct step *steps;
	size_t step_count;
};

static const struct shorthand {
	int option;
	const char *name, *before, *after;
	bool needs_ldf;
} shorthands[] = {
	{ 'e', "-e", "", "", false },
	{ 'o', "-o", "option ", "", false },
	{ 's', "--signal", "signal ", "", true },
	{ OPTION_WITHOUT, "--without", "node ", " off", true },
};

static const char usage[] =
	"Usage: pcanlin-sim [--link PATH] [--ldf FILE] [OPTION]...\n"
	"Simulates a PCAN-LIN module on a pseudo-terminal.\n"
	"\n"
	"  -l, --link PATH          keep a symbolic link to the terminal at PATH\n"
	"  -c, --control SOCKET     take commands on this Unix socket too, not only on standard input\n"
	"  -b, --can-bus IFACE      use this SocketCAN interface as the module's CAN bus\n"
	"      --ldf FILE           play the slaves of this LIN description file\n"
	"      --without NODE       leave one of them out\n"
	"      --unconfigured       start them at their initial address, without frame IDs\n"
	"  -s, --signal NAME=VALUE  change one of their signals\n"
	"  -o, --option NAME=VALUE  change the module's behaviour; the command option lists the names\n"
	"  -e, --execute COMMAND    run a command at the start; the command help lists them\n"
	"  -h, --help               show this text\n"
	"  -V, --version            show the version\n"
	"\n"
	"--without, -s, -o and -e may be repeated.\n"
	"\n"
	"Examples:\n"
	"  pcanlin-sim --link /tmp/module -e watch\n"
	"  pcanlin-sim --link /tmp/module --ldf bus.ldf --without Door -s Speed=50\n"
	"  pcanlin-sim --link /tmp/module -o latency=16ms -e 'stream can 123#00000000 period=100ms'\n"
	"  pcanlin-sim --link /tmp/module -e 'preset serial.baud 9600' -e 'slave 10#0000 ramp=0'\n";

static PRINTF(1, 2) void complain(const char *format, ...)
{
	char message[2 * sizeof(struct why)], text[4 * sizeof(message)];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	fprintf(stderr, "pcanlin-sim: %s\n",
		text_escape(text, sizeof(text), message, strlen(message)));
}

/* Returns false after a message. */
static bool take_option(struct options *options, int option)
{
	for (size_t i = 0; i < ARRAY_SIZE(shorthands); i++)
		if (shorthands[i].option == option)
			options->steps[options->step_count++] =
				(struct step){ &shorthands[i], optarg };
	if (option == OPTION_LDF && options->ldf) {
		complain("there is one LIN bus, so give --ldf once");
		return false;
	}
	if (option == 'l')
		options->link = optarg;
	else if (option == 'c')
		options->control = optarg;
	else if (option == 'b')
		options->can_bus = optarg;
	else if (option == OPTION_LDF)
		options->ldf = optarg;
	else if (option == OPTION_UNCONFIGURED)
		options->unconfigured = true;
	return option != '?';
}

static bool lacks_ldf(const struct options *options)
{
	const char *needing = options->unconfigured ? "--unconfigured" : NULL;

	for (size_t i = 0; i < options->step_count; i++)
		if (options->steps[i].shorthand->needs_ldf)
			needing = options->steps[i].shorthand->name;
	if (!needing || options->ldf)
		return false;
	complain("%s needs --ldf FILE", needing);
	return true;
}

/* Returns an exit status, or -1 to go on. */
static int parse_options(struct options *options, int argc, char **argv)
{
	static const struct option known[] = {
		{ "link", required_argument, NULL, 'l' },
		{ "control", required_argument, NULL, 'c' },
		{ "can-bus", required_argument, NULL, 'b' },
		{ "ldf", required_argument, NULL, OPTION_LDF },
		{ "without", required_argument, NULL, OPTION_WITHOUT },
		{ "unconfigured", no_argument, NULL, OPTION_UNCONFIGURED },
		{ "signal", required_argument, NULL, 's' },
		{ "option", required_argument, NULL, 'o' },
		{ "execute", required_argument, NULL, 'e' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};
	bool valid = true;
	int option;

	while (valid && (option = getopt_long(argc, argv, "l:c:b:s:o:e:hV", known, NULL)) != -1) {
		if (option == 'h' || option == 'V') {
			fputs(option == 'h' ? usage : "pcanlin-sim " PCANLIN_VERSION "\n", stdout);
			return EXIT_SUCCESS;
		}
		valid = take_option(options, option);
	}
	if (valid && optind < argc)
		complain("there are no arguments besides the options (quote a command after -e)");
	else if (valid && !lacks_ldf(options))
		return -1;
	fputs("Try 'pcanlin-sim --help'.\n", stderr);
	return EXIT_USAGE;
}

static struct event_base *new_precise_base(void)
{
	struct event_config *config = event_config_new();
	struct event_base *base;

	if (!config)
		return NULL;
	/* A byte takes 174 microseconds, and the kernel's default slack is 50. */
	prctl(PR_SET_TIMERSLACK, 1UL);
	event_config_set_flag(config,
			      EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NO_CACHE_TIME);
	base = event_base_new_with_config(config);
	event_config_free(config);
	return base;
}

static int load_slaves(struct lin *lin, const struct options *options, struct why *why)
{
	int error = lin_load_slaves(lin, options->ldf, why);
	const struct ldf *ldf = lin->slaves.cluster.ldf;

	if (error)
		return error;
	for (size_t i = 0; i < ldf->warning_count; i++)
		complain("warning: %s:%u: %s", options->ldf, ldf->warnings[i].line,
			 ldf->warnings[i].text);
	for (size_t i = 0; options->unconfigured && i < DIAG_NODES; i++)
		if (lin->slaves.nodes[i].present)
			diag_unconfigure(&lin->slaves.nodes[i]);
	return 0;
}

static int run_step(struct control *control, const struct step *step)
{
	const struct shorthand *shorthand = step->shorthand;
	struct why why = { "out of memory" };
	int error = -ENOMEM;
	char *command;

	if (asprintf(&command, "%s%s%s", shorthand->before, step->argument, shorthand->after) >=
	    0) {
		error = control_run(control, command, &why);
		free(command);
	}
	if (error)
		complain("%s '%.60s': %s", shorthand->name, step->argument, why.text);
	return error;
}

/* The line that names the tty comes last: whoever reads it knows that everything is ready. */
static int start(struct bench *bench, struct control *control, const struct options *options)
{
	struct why why = { "out of memory" };

	if (control_init(control, bench) ||
	    (options->ldf && load_slaves(&bench->module.lin, options, &why)) ||
	    (options->control && control_listen(control, options->control, &why)) ||
	    (options->can_bus && socketcan_open(&bench->socketcan, &bench->module, bench->base,
						options->can_bus, &why)) ||
	    pty_plug(&bench->line.pty, &why)) {
		complain("%s", why.text);
		return EXIT_FAILURE;
	}
	for (size_t i = 0; i < options->step_count; i++)
		if (run_step(control, &options->steps[i]))
			return EXIT_USAGE;
	dprintf(STDOUT_FILENO, "tty=%s\n", bench->line.pty.fd < 0 ? "none" : bench->line.pty.name);
	if (isatty(STDIN_FILENO))
		fputs("Type help for the commands, and quit or Ctrl-C to end.\n", stderr);
	if (control_read_console(control, &why)) {
		complain("%s", why.text);
		return EXIT_FAILURE;
	}
	return control->console.mistakes ? EXIT_USAGE : EXIT_SUCCESS;
}

/* A program that talks through a pipe may get a refusal and go on, so that counts only at quit. */
static int serve(struct bench *bench, const struct control *control)
{
	if (event_base_dispatch(bench->base) < 0)
		return EXIT_FAILURE;
	if (control->flooded) {
		complain("standard input, line %zu: it has no end within the limit of %d MiB",
			 control->console.line + 1, CONTROL_SCRIPT_MIB);
		return EXIT_FAILURE;
	}
	return control->console.mistakes && event_base_got_exit(bench->base) ? EXIT_USAGE :
									       EXIT_SUCCESS;
}

static void on_signal(evutil_socket_t number, short what, void *base)
{
	event_base_loopbreak(base);
}

static int run(struct bench *bench, const struct options *options)
{
	static const int endings[] = { SIGTERM, SIGINT, SIGHUP };
	struct event *signals[ARRAY_SIZE(endings)];
	struct control control = { 0 };
	int status;

	signal(SIGPIPE, SIG_IGN);
	signal(SIGTTIN, SIG_IGN); /* in the background, the terminal reads as ended */
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++) {
		signals[i] = evsignal_new(bench->base, endings[i], on_signal, bench->base);
		if (signals[i])
			evsignal_add(signals[i], NULL);
	}
	line_init(&bench->line, &bench->clock, bench->base, options->link);
	module_init(&bench->module, &bench->line);
	commands_attach(&bench->module);

	status = start(bench, &control, options);
	if (status == EXIT_SUCCESS)
		status = serve(bench, &control);

	line_unplug(&bench->line);
	socketcan_close(&bench->socketcan);
	slaves_unload(&bench->module.lin.slaves);
	control_destroy(&control);
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++)
		if (signals[i])
			event_free(signals[i]);
	return status;
}

int main(int argc, char **argv)
{
	struct options options = { .steps = calloc(argc + 1, sizeof(*options.steps)) };
	struct bench *bench = calloc(1, sizeof(*bench));
	struct event_base *base = new_precise_base();
	int status = EXIT_FAILURE;

	if (options.steps && bench && base && !clock_init(&bench->clock, base)) {
		bench->base = base;
		status = parse_options(&options, argc, argv);
		if (status < 0)
			status = run(bench, &options);
		clock_destroy(&bench->clock);
	} else {
		complain("out of memory");
	}
	if (base)
		event_base_free(base);
	free(bench);
	free(options.steps);
	return status;
}
