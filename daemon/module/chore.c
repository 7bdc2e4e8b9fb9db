#include "module/chore.h"

#include "log.h"

static void on_done(struct job *job)
{
	struct chore *chore = container_of(job, struct chore, job);

	chore->queued = false;
	if (job->error && !chore->is_urgent)
		log_warning("%s: %s", chore->failure, job->why.text);
	chore_call(chore, job->error && chore->is_urgent);
}

void chore_call(struct chore *chore, bool is_due)
{
	chore->due |= is_due;
	if (!chore->due || chore->queued || *chore->state != MODULE_UP)
		return;
	chore->due = false;
	chore->queued = true;
	chore->job = (struct job){ .kind = chore->kind, .done = on_done };
	runner_submit(chore->runner, &chore->job, chore->is_urgent);
}
