/* Runs jobs step by step, and repeats the commands that the line lost. */
#pragma once

#include "link/link.h"
#include "module/job.h"

struct module;

/*
 * A step returns STEP_NEXT when it is done, what runner_send() returns if it wants to be called
 * again with the outcome, or a negative errno with a message in the job.
 */
enum {
	STEP_NEXT,
	STEP_WAIT,
	STEP_END, /* the remaining steps are not needed */
};

typedef int step_fn(struct module *module, struct job *job);

/* Lists of steps, each ended by NULL */
struct program {
	step_fn *const *steps;
	step_fn *const *after_failure; /* may be NULL */
};

enum outcome {
	OUTCOME_NONE, /* the step's first call */
	OUTCOME_DONE,
	OUTCOME_LOST,
	OUTCOME_DAMAGED, /* the module got a bad checksum, or had no room: it did nothing */
	OUTCOME_REFUSED,
};

struct runner {
	struct link_source source;
	TAILQ_HEAD(, job) waiting;
	struct job *job;
	step_fn *const *step;
	bool cleaning_up, running;

	struct request request;
	bool ready, in_flight;
	enum outcome outcome;
	struct pcanlin_frame reply;
	unsigned int failures_in_a_row, requests;

	/* For the steps of the running job */
	struct settings goal, before;
	bool undoable; /* before is where a failure leads back to */
	bool scheduler_paused;
	unsigned int index;
};

void runner_init(struct runner *runner);
void runner_submit(struct runner *runner, struct job *job, bool urgent);

/* Fails the waiting jobs with -ENOLINK and this reason. runner_abort() fails the running one too.
 */
void runner_flush(struct runner *runner, const char *reason);
void runner_abort(struct runner *runner, const char *reason);

/* Takes the running job away without ending it. The step that calls this returns STEP_WAIT. */
struct job *runner_detach(struct runner *runner);

int runner_send(struct runner *runner, struct request request);

/* A whole step: sends a command that is safe to repeat until the module has carried it out. */
int runner_ask(struct runner *runner, struct pcanlin_frame request);

/* Fails the job for the refusal in runner->reply. */
int runner_refused(struct runner *runner);

/* Ends a job that is not running, with an error or with 0. */
void job_end(struct job *job, int error, const char *reason);
