/* What a tool does when memory runs out. */
#pragma once

/* Ends the program if memory is NULL, which is all that a tool can do then. Returns memory. */
void *cli_need(void *memory) __attribute__((returns_nonnull));
