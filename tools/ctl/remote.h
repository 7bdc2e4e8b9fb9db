/* The module's settings as a whole, through the daemon. Both fail as client_request() does. */
#pragma once

#include "ctl/verb.h"
#include "pcanlin/settings.h"

/* Names all that is known of the module, and none of the bridge's keys. */
int remote_read(struct call *call, struct settings *settings);

/* Applies all of the changes or none. The daemon's warnings are added to reply. */
int remote_apply(struct call *call, const struct settings *changes, struct reply *reply);
