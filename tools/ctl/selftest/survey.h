/* What a self-test must know before it takes the line, and whether it may go ahead. */
#pragma once

#include "ctl/selftest/test.h"
#include "ctl/verb.h"

/* Fills in the test's settings, and disturbs nothing. Returns the exit status, or CLI_OK. */
int survey(struct call *call, struct test *test);
