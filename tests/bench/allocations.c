/*
 * Counts a program's allocations, through LD_PRELOAD. The count is kept in the first 8 bytes of
 * the file $PCANLIN_ALLOCATIONS, where it can be read while the program runs.
 */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* glibc's own functions. Finding them with dlsym() would allocate. */
void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t nmemb, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *ptr, size_t size) __asm__("__libc_realloc");

static uint64_t before_main;
static uint64_t *allocations = &before_main;

__attribute__((constructor)) static void share_count(void)
{
	const char *path = getenv("PCANLIN_ALLOCATIONS");
	int fd = path ? open(path, O_RDWR) : -1;
	void *shared = mmap(NULL, sizeof(*allocations), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	if (shared == MAP_FAILED)
		err(1, "cannot map the file $PCANLIN_ALLOCATIONS");
	allocations = shared;
	close(fd);
}

void *malloc(size_t size)
{
	++*allocations;
	return real_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
	++*allocations;
	return real_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
	++*allocations;
	return real_realloc(ptr, size);
}
