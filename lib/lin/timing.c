#include "lin/timing.h"

#include <errno.h>

#define HEADER_BITS	  34
#define BYTE_BITS	  10
#define TOLERANCE_PERCENT 140
#define DEFAULT_BITRATE	  19200 /* the module's default time-outs are what this needs */

static const struct timeout {
	struct key key;
	unsigned int length;
} timeouts[] = {
	{ { KEY_LIN_TIMEOUT_LENGTH8, 0 }, 8 },
	{ { KEY_LIN_TIMEOUT_LENGTH4, 0 }, 4 },
	{ { KEY_LIN_TIMEOUT_LENGTH2, 0 }, 2 },
};

static uint32_t duration_us(unsigned int length, uint32_t bitrate, uint64_t percent)
{
	uint64_t bits = HEADER_BITS + BYTE_BITS * (length + 1);

	return howmany(bits * percent * 10000, MAX(bitrate, 1));
}

uint32_t timing_nominal_us(unsigned int length, uint32_t bitrate)
{
	return duration_us(length, bitrate, 100);
}

uint32_t timing_longest_us(unsigned int length, uint32_t bitrate)
{
	return duration_us(length, bitrate, TOLERANCE_PERCENT);
}

static uint32_t needed_ms(const struct timeout *timeout, uint32_t bitrate)
{
	return howmany(timing_longest_us(timeout->length, bitrate), 1000);
}

static uint32_t fitting_ms(const struct timeout *timeout, uint32_t bitrate)
{
	return needed_ms(timeout, MIN(bitrate, DEFAULT_BITRATE));
}

/* The value that somebody picked, or 0 if it only follows the bit rate. */
static uint32_t chosen_ms(const struct timeout *timeout, const struct settings *now)
{
	uint32_t ms = settings_get(now, timeout->key);

	return ms == fitting_ms(timeout, settings_get(now, KEY(LIN_BITRATE))) ? 0 : ms;
}

void timing_fit_timeouts(struct settings *changes, const struct settings *now)
{
	for (size_t i = 0; i < ARRAY_SIZE(timeouts); i++) {
		const struct timeout *timeout = &timeouts[i];
		uint32_t usual = needed_ms(timeout, DEFAULT_BITRATE), old = usual;
		uint32_t ms = fitting_ms(timeout, settings_get(changes, KEY(LIN_BITRATE)));

		if (now && !settings_has(now, timeout->key)) {
			settings_remove(changes, timeout->key);
			continue;
		}
		if (now) {
			old = settings_get(now, timeout->key);
			ms = MAX(ms, chosen_ms(timeout, now));
		}
		if (ms != old || ms > usual)
			settings_put(changes, timeout->key, ms);
	}
}

int timing_check_timeouts(const struct settings *settings, struct why *why)
{
	uint32_t bitrate = settings_get(settings, KEY(LIN_BITRATE));
	char cures[128] = "", name[KEY_NAME_SIZE];

	if (!settings_has(settings, KEY(LIN_BITRATE)))
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(timeouts); i++) {
		const struct timeout *timeout = &timeouts[i];
		uint32_t ms = needed_ms(timeout, bitrate);

		if (settings_has(settings, timeout->key) &&
		    settings_get(settings, timeout->key) < ms)
			text_append(cures, sizeof(cures), "%sset %s %u", *cures ? ", " : "",
				    key_name(timeout->key, name), ms);
	}
	if (!*cures)
		return 0;
	return why_set(why, -ERANGE,
		       "at %u bit/s a LIN frame may take longer than the module's time-out (%s)",
		       bitrate, cures);
}
