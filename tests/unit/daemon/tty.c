/* Reading the port, which is watched for edges. */
#include "link/tty.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "../unit.h"

static size_t received;

static void on_received(struct tty *tty, const uint8_t *bytes, size_t size)
{
	received += size;
}

START_TEST(a_burst_is_read_to_its_end_though_no_byte_follows)
{
	static const uint8_t burst[5 * TTY_READ_MAX + 1];
	struct tty tty = { .base = loop_new(), .received = on_received };
	int far_end = posix_openpt(O_RDWR | O_NOCTTY);

	ck_assert(far_end >= 0 && !unlockpt(far_end) && !tty_open(&tty, ptsname(far_end), 57600));
	ck_assert_int_eq(write(far_end, burst, sizeof(burst)), sizeof(burst));
	while (received < sizeof(burst))
		event_base_loop(tty.base, EVLOOP_ONCE);
	ck_assert_uint_eq(received, sizeof(burst));
	tty_close(&tty);
	loop_free(tty.base);
	close(far_end);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, a_burst_is_read_to_its_end_though_no_byte_follows);
}
