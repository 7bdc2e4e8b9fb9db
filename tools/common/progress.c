#include "common/progress.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/wait.h"
#include "pcanlin/text.h"

#define BAR_WIDTH   24
#define REDRAW_US   (100 * US_PER_MS)
#define ERASE_RIGHT "\033[K"

void progress_show(struct progress *progress, const char *label, size_t done, size_t total)
{
	int percent = done < total ? (int)((uint64_t)done * 100 / total) : 100;
	char bar[BAR_WIDTH + 1] = "";
	int64_t now = monotonic_us();
	char safe[32];

	if (progress->shown && done < total && now - progress->shown_at < REDRAW_US)
		return;
	if (!isatty(STDERR_FILENO))
		return;
	memset(bar, '#', (size_t)percent * BAR_WIDTH / 100);
	fprintf(stderr, "\r%s [%-*s] %3d%% %zu/%zu" ERASE_RIGHT,
		text_escape(safe, sizeof(safe), label, strlen(label)), BAR_WIDTH, bar, percent,
		done, total);
	*progress = (struct progress){ .shown = true, .shown_at = now };
}

void progress_clear(struct progress *progress)
{
	if (progress->shown)
		fputs("\r" ERASE_RIGHT, stderr);
	progress->shown = false;
}
