/* pcanlin-sim: a PCAN-LIN module on a pseudo-terminal. */
#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "sim/control/control.h"

#define EXIT_USAGE 2

struct options {
	const char *link, *control, *can_bus;
	const char **commands; /* ends in NULL */
};

static const char usage[] =
	"Usage: pcanlin-sim [--link PATH] [--control SOCKET] [--can-bus IFACE] [-e COMMAND]...\n"
	"Simulates a PCAN-LIN module on a pseudo-terminal.\n"
	"\n"
	"  -l, --link PATH        keep a symbolic link to the terminal at PATH\n"
	"  -c, --control SOCKET   take commands on this Unix socket, as well as on standard input\n"
	"  -b, --can-bus IFACE    use this SocketCAN interface as the module's CAN bus\n"
	"  -e, --execute COMMAND  run a command at the start; the command help lists them\n"
	"  -h, --help             show this text\n"
	"  -V, --version          show the version\n"
	"\n"
	"Examples:\n"
	"  pcanlin-sim --link /tmp/module -e watch\n"
	"  pcanlin-sim --link /tmp/module -e 'stream can 123#00000000 period=100'\n"
	"  pcanlin-sim --link /tmp/module -e 'preset serial.baud 9600' -e 'slave 10#0000 ramp=0'\n";

static void complain(const char *message)
{
	char text[4 * sizeof(struct why)];

	fprintf(stderr, "pcanlin-sim: %s\n",
		text_escape(text, sizeof(text), message, strlen(message)));
}

/* Returns an exit status, or -1 to go on. */
static int parse_options(struct options *options, int argc, char **argv)
{
	static const struct option known[] = {
		{ "link", required_argument, NULL, 'l' },
		{ "control", required_argument, NULL, 'c' },
		{ "can-bus", required_argument, NULL, 'b' },
		{ "execute", required_argument, NULL, 'e' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};
	size_t commands = 0;
	int option;

	while ((option = getopt_long(argc, argv, "l:c:b:e:hV", known, NULL)) != -1 &&
	       option != '?') {
		if (option == 'l') {
			options->link = optarg;
		} else if (option == 'c') {
			options->control = optarg;
		} else if (option == 'b') {
			options->can_bus = optarg;
		} else if (option == 'e') {
			options->commands[commands++] = optarg;
		} else {
			fputs(option == 'h' ? usage : "pcanlin-sim " PCANLIN_VERSION "\n", stdout);
			return EXIT_SUCCESS;
		}
	}
	if (option == -1 && optind == argc)
		return -1;
	if (option == -1)
		complain("there are no arguments besides the options (quote a command after -e)");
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

/* The line that names the tty comes last: whoever reads it knows that everything is ready. */
static int start(struct bench *bench, struct control *control, const struct options *options)
{
	struct why why = { "out of memory" };

	if (control_init(control, bench) ||
	    (options->control && control_listen(control, options->control, &why)) ||
	    (options->can_bus && socketcan_open(&bench->socketcan, &bench->module, bench->base,
						options->can_bus, &why)) ||
	    pty_plug(&bench->line.pty, &why)) {
		complain(why.text);
		return EXIT_FAILURE;
	}
	for (const char **command = options->commands; *command; command++) {
		if (control_run(control, *command, &why)) {
			why_set(&why, -EINVAL, "-e '%.60s': %s", *command, why.text);
			complain(why.text);
			return EXIT_USAGE;
		}
	}
	dprintf(STDOUT_FILENO, "tty=%s\n", bench->line.pty.fd < 0 ? "none" : bench->line.pty.name);
	if (isatty(STDIN_FILENO))
		fputs("Type help for the commands, and quit or Ctrl-C to end.\n", stderr);
	if (!control_read_console(control, &why))
		return EXIT_SUCCESS;
	complain(why.text);
	return EXIT_FAILURE;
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

	status = start(bench, &control, options);
	if (status == EXIT_SUCCESS && event_base_dispatch(bench->base) < 0)
		status = EXIT_FAILURE;

	line_unplug(&bench->line);
	socketcan_close(&bench->socketcan);
	control_destroy(&control);
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++)
		if (signals[i])
			event_free(signals[i]);
	return status;
}

int main(int argc, char **argv)
{
	struct options options = { .commands = calloc(argc + 1, sizeof(*options.commands)) };
	struct bench *bench = calloc(1, sizeof(*bench));
	struct event_base *base = new_precise_base();
	int status = EXIT_FAILURE;

	if (options.commands && bench && base && !clock_init(&bench->clock, base)) {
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
	free(options.commands);
	return status;
}
