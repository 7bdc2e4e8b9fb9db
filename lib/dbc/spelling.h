/* Names, strings and numbers as a DBC spells them. Internal to the library. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#define DBC_NAME_MAX 128

/* Names that must differ from each other. Start with { 0 }. */
struct dbc_names {
	void *tree;
};

/*
 * The nearest thing to the name that is an identifier, no keyword and not yet taken, or NULL
 * without memory. It is valid until dbc_names_free().
 */
const char *dbc_names_add(struct dbc_names *names, const char *name);
void dbc_names_free(struct dbc_names *names);

/* Writes the text in quotes. Returns false if it had to be changed to stay within them. */
bool dbc_put_string(FILE *out, const char *text);

/* With as few digits as give the same number back */
void dbc_put_number(FILE *out, double number);

/* Turns UTF-8 into Latin-1 in place. Returns false, and changes nothing, if that cannot hold it. */
bool dbc_to_latin1(char *text, size_t *size);
