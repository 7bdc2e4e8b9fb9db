#include "module/raw.h"

#include <errno.h>

#include "pcanlin/command.h"

static bool changes_nothing(const struct pcanlin_frame *request)
{
	const struct command *command = command_find(request->code);

	return command && (command->answer_max || request->code == CMD_CAN_WRITE ||
			   request->code == CMD_LIN_WRITE);
}

int raw_send(struct writer *writer, struct job *job)
{
	struct runner *runner = writer->runner;

	if (runner->outcome == OUTCOME_NONE) {
		writer->before = writer->reader->picture.known;
		if (!changes_nothing(&job->request))
			overrides_unsettle(writer->overrides);
		return runner_send(runner,
				   (struct request){ .frame = job->request, .alone = true });
	}
	job->reply = runner->reply;
	if (runner->outcome == OUTCOME_LOST)
		job->reply.count = 0;
	if (changes_nothing(&job->request))
		return STEP_NEXT;

	/* There is no need to know what the command does: everything is read again. */
	if (!command_find(job->request.code))
		writer->reader->picture.known.named[REG_LIN_DATA] = 0;
	writer->reader->picture.uninitialised = 0;
	reader_expire(writer->reader, REG_MODULE_ALL);
	return STEP_NEXT;
}

/* Whether the raw command named this key, even if the value was there before. */
static bool raw_wrote(const struct job *job, struct key key)
{
	const struct reg_info *info = reg_info(key_reg(key));

	if (job->request.code != info->write || !job->reply.count || command_result(&job->reply))
		return false;
	if (key.index == KEY_FRAME_DATA)
		return key.id == job->request.params[1];
	return !key_is_frame(key);
}

int raw_aim(struct writer *writer, struct job *job)
{
	const struct settings *now = &writer->reader->picture.known;
	struct settings changes = { 0 };

	for_each_key(key) {
		if (key_is_bridge(key) || changes_nothing(&job->request))
			continue;
		if (raw_wrote(job, key) ||
		    (key.index != KEY_FRAME_DATA && !settings_agree(now, &writer->before, key)))
			settings_copy(&changes, now, key);
	}
	changes.value[REG_LIN_DATA] = now->value[REG_LIN_DATA];
	wanted_add(writer->wanted, &changes, true);
	return writer_aim_at_view(writer, job);
}

int raw_report(struct writer *writer, struct job *job)
{
	if (!job->reply.count)
		return why_set(&job->why, -ECOMM,
			       "the module did not answer; it may have carried the command out");
	writer->runner->request.frame = job->request;
	writer->runner->reply = job->reply;
	return command_result(&job->reply) ? runner_refused(writer->runner) : STEP_NEXT;
}
