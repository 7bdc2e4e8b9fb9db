/* The actions of the verb lin that concern the remembered LDF and its tables. */
#pragma once

#include "control/client.h"

void lin_verb_run(struct client *client, const char *action, char *rest);

/* Frees what the verb keeps for the client. */
void lin_verb_forget(struct client *client);
