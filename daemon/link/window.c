#include "link/window.h"

#include "pcanlin/pcanlin.h"
#include "pcanlin/util.h"
#include "timer.h"

/* How long the window stays at 1 after an overrun. It never returns to the size that overran. */
#define CAUTION SECONDS(30)

/* Of the last 32 requests: more than one outage or a noisy line loses */
#define LOSSES_MAX 10

/* For the time that the daemon takes to answer an acknowledgement with the next frame */
#define MARGIN MS(1)

/* A frame of 8 bytes at 57600 baud, until there is traffic to measure */
#define FIRST_REQUEST_TIME 2604

static void smooth(int64_t *average, int64_t sample)
{
	*average = *average ? *average + (sample - *average) / 8 : sample;
}

void window_reset(struct window *window)
{
	*window = (struct window){
		.fixed = window->fixed,
		.ceiling = PCANLIN_SEQUENCE_MAX,
		.request_time = FIRST_REQUEST_TIME,
	};
}

void window_measure(struct window *window, int64_t delay, int64_t round_trip)
{
	delay = MAX(delay, 1);
	if (window->delay)
		window->jitter += (MAX(delay - window->delay, 0) - window->jitter) / 16;
	smooth(&window->delay, delay);
	smooth(&window->round_trip, round_trip);
}

void window_overrun(struct window *window, unsigned int in_flight, int64_t now)
{
	/* Further overruns of the same burst say nothing new. */
	if (now >= window->cautious_until && in_flight > 1)
		window->ceiling = MIN(window->ceiling, in_flight - 1);
	window->cautious_until = now + CAUTION;
}

void window_note_end(struct window *window, bool lost, int64_t now)
{
	window->losses = window->losses << 1 | lost;
	if (__builtin_popcount(window->losses) < LOSSES_MAX)
		return;
	window->losses = 0;
	window->cautious_until = now + CAUTION;
}

void window_note_request(struct window *window, int64_t line_time)
{
	smooth(&window->request_time, line_time);
}

unsigned int window_limit(const struct window *window, int64_t now)
{
	if (now < window->cautious_until)
		return 1;
	return window->fixed ? MIN(window->fixed, window->ceiling) : window->ceiling;
}

unsigned int window_size(const struct window *window, int64_t now)
{
	int64_t cover = window->delay + 4 * window->jitter + MARGIN;
	int64_t size = 1 + (cover + window->request_time - 1) / window->request_time;
	unsigned int limit = window_limit(window, now);

	return window->fixed ? limit : MIN(size, limit);
}
