/* The log, on standard error. It never blocks, and escapes control characters. */
#pragma once

#include <syslog.h>

#include "pcanlin/util.h"
#include "timer.h"

#define log_error(...)	 log_line(LOG_ERR, __VA_ARGS__)
#define log_warning(...) log_line(LOG_WARNING, __VA_ARGS__)
#define log_info(...)	 log_line(LOG_INFO, __VA_ARGS__)
#define log_debug(...)	 log_line(LOG_DEBUG, __VA_ARGS__)

/* A fault that may repeat: it gets one line, and then a count now and then while it lasts. */
struct fault {
	struct timer timer;
	uint64_t repeats;
	char text[256]; /* of the latest */
};

void log_init(bool verbose);
void log_line(int priority, const char *format, ...) PRINTF(2, 3);

void fault_init(struct fault *fault, struct event_base *base);
void fault_log(struct fault *fault, const char *format, ...) PRINTF(2, 3);

/* Logs the count that is still due, and stops the timer. */
void fault_finish(struct fault *fault);
