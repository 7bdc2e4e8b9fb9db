#include "module/runner.h"

#include <errno.h>

#include "module/steps.h"
#include "pcanlin/command.h"

#define FAILURES_IN_A_ROW_MAX 6

/* Several times what the largest profile takes. It ends a job that gets nowhere. */
#define REQUESTS_MAX 2000

static struct module *module_of(struct runner *runner)
{
	return container_of(runner, struct module, runner);
}

void job_end(struct job *job, int error, const char *reason)
{
	job->error = why_set(&job->why, error, "%s", reason);
	if (job->done)
		job->done(job);
}

int runner_send(struct runner *runner, struct request request)
{
	if (!request.optional && (runner->failures_in_a_row >= FAILURES_IN_A_ROW_MAX ||
				  ++runner->requests > REQUESTS_MAX))
		return why_set(&runner->job->why, -ETIMEDOUT,
			       "the module's answers keep getting lost (check the serial cable)");
	runner->request = request;
	runner->ready = true;
	return STEP_WAIT;
}

int runner_refused(struct runner *runner)
{
	const struct command *command = command_find(runner->request.frame.code);

	return why_set(&runner->job->why, -EREMOTEIO, "the module refused to %s: %s (code %02X)",
		       command ? command->name : "carry out the command",
		       pcanlin_result_text(runner->reply.params[0]), runner->reply.params[0]);
}

int runner_ask(struct runner *runner, struct pcanlin_frame request)
{
	if (runner->outcome == OUTCOME_DONE)
		return STEP_NEXT;
	if (runner->outcome == OUTCOME_REFUSED)
		return runner_refused(runner);
	return runner_send(runner, (struct request){ .frame = request });
}

static void enter(struct runner *runner, step_fn *const *step)
{
	runner->step = step;
	runner->outcome = OUTCOME_NONE;
	runner->failures_in_a_row = 0;
	runner->index = 0;
}

struct job *runner_detach(struct runner *runner)
{
	struct job *job = runner->job;

	runner->job = NULL;
	runner->ready = runner->in_flight = false;
	return job;
}

static void end_job(struct runner *runner)
{
	struct job *job = runner_detach(runner);

	if (job->done)
		job->done(job);
	module_of(runner)->changed(module_of(runner));
}

static void run_step(struct runner *runner)
{
	struct job *job = runner->job;
	step_fn *const *clean_up = programs[job->kind].after_failure;
	struct why first = job->why;
	int result = (*runner->step)(module_of(runner), job);

	if (result == STEP_WAIT || runner->job != job)
		return;
	if (result == STEP_NEXT) {
		enter(runner, runner->step + 1);
	} else if (result == STEP_END) {
		end_job(runner);
	} else if (runner->cleaning_up) {
		why_set(&job->why, 0, "%s; undoing it failed too: %s", first.text, job->why.text);
		end_job(runner);
	} else {
		job->error = result;
		runner->cleaning_up = true;
		runner->requests = 0;
		enter(runner, clean_up);
	}
}

/* Steps and done() functions submit and abort jobs, so this is entered from within itself. */
static void run(struct runner *runner)
{
	if (runner->running)
		return;
	runner->running = true;
	while (!runner->ready && !runner->in_flight) {
		if (runner->job && runner->step && *runner->step) {
			run_step(runner);
		} else if (runner->job) {
			end_job(runner);
		} else if (!TAILQ_EMPTY(&runner->waiting)) {
			runner->job = TAILQ_FIRST(&runner->waiting);
			TAILQ_REMOVE(&runner->waiting, runner->job, queue);
			runner->cleaning_up = runner->undoable = runner->scheduler_paused = false;
			runner->requests = 0;
			enter(runner, programs[runner->job->kind].steps);
		} else {
			break;
		}
	}
	runner->running = false;
	link_pump(&module_of(runner)->link);
}

void runner_submit(struct runner *runner, struct job *job, bool urgent)
{
	job->error = 0;
	if (urgent)
		TAILQ_INSERT_HEAD(&runner->waiting, job, queue);
	else
		TAILQ_INSERT_TAIL(&runner->waiting, job, queue);
	run(runner);
}

void runner_flush(struct runner *runner, const char *reason)
{
	while (!TAILQ_EMPTY(&runner->waiting)) {
		struct job *job = TAILQ_FIRST(&runner->waiting);

		TAILQ_REMOVE(&runner->waiting, job, queue);
		job_end(job, -ENOLINK, reason);
	}
}

void runner_abort(struct runner *runner, const char *reason)
{
	if (runner->job)
		job_end(runner_detach(runner), -ENOLINK, reason);
	runner_flush(runner, reason);
}

static bool on_peek(struct link_source *source, struct request *request)
{
	struct runner *runner = container_of(source, struct runner, source);

	if (runner->ready)
		*request = runner->request;
	return runner->ready;
}

static void on_sent(struct link_source *source)
{
	struct runner *runner = container_of(source, struct runner, source);

	runner->ready = false;
	runner->in_flight = true;
}

static enum outcome judge(const struct runner *runner, const struct pcanlin_frame *reply)
{
	enum pcanlin_result result;

	if (!reply)
		return OUTCOME_LOST;
	result = command_result(reply);
	if (result == PCANLIN_OK)
		return OUTCOME_DONE;
	/* A real module also gives the checksum code for data of the wrong length. */
	if ((result == PCANLIN_BAD_CHECKSUM || result == PCANLIN_OVERRUN) &&
	    runner->failures_in_a_row + 1 < FAILURES_IN_A_ROW_MAX)
		return OUTCOME_DAMAGED;
	return OUTCOME_REFUSED;
}

static void on_ended(struct link_source *source, const struct pcanlin_frame *reply)
{
	struct runner *runner = container_of(source, struct runner, source);
	struct module *module = module_of(runner);
	const struct pcanlin_frame *request = &runner->request.frame;

	if (!runner->in_flight)
		return;
	runner->in_flight = false;
	runner->outcome = judge(runner, reply);
	if (reply)
		runner->reply = *reply;
	if (runner->outcome == OUTCOME_LOST || runner->outcome == OUTCOME_DAMAGED)
		runner->failures_in_a_row++;
	else
		runner->failures_in_a_row = 0;

	if (runner->outcome == OUTCOME_LOST)
		picture_doubt(&module->picture, request);
	if (runner->outcome == OUTCOME_DONE)
		module_learn(module, request, reply);
	module->picture.stale &= ~module->unreadable;
	run(runner);
}

void runner_init(struct runner *runner)
{
	runner->source =
		(struct link_source){ .peek = on_peek, .sent = on_sent, .ended = on_ended };
	TAILQ_INIT(&runner->waiting);
}
