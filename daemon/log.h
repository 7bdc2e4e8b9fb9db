/* The log, on standard error. It never blocks, and escapes control characters. */
#pragma once

#include <syslog.h>

#include "pcanlin/util.h"
#include "timer.h"

#define log_error(...)	 log_line(LOG_ERR, __VA_ARGS__)
#define log_warning(...) log_line(LOG_WARNING, __VA_ARGS__)
#define log_info(...)	 log_line(LOG_INFO, __VA_ARGS__)
#define log_debug(...)	 log_line(LOG_DEBUG, __VA_ARGS__)

#define fault_log(fault, ...) fault_line(fault, LOG_WARNING, __VA_ARGS__)

/* A fault that may repeat: it gets one line, and then a count now and then while it lasts. */
struct fault {
	struct timer timer;
	uint64_t repeats;
	unsigned int allowance, lines; /* in full before the count takes over, and so far */
	char text[512];		       /* of the latest */
};

void log_init(bool verbose);
void log_line(int priority, const char *format, ...) PRINTF(2, 3);

void fault_init(struct fault *fault, struct event_base *base);
void fault_line(struct fault *fault, int priority, const char *format, ...) PRINTF(3, 4);

/* Logs the count that is still due, and stops the timer. */
void fault_finish(struct fault *fault);
