/* Settings in JSON, where each key has one type whatever its value. */
#pragma once

#include <jansson.h>

#include "pcanlin/key.h"

/* A new reference to the value that value_format() writes as text. */
json_t *typed_value(struct key key, const char *text);

/* Adds it under the key's name, and beside a CAN bit rate the registers that it does not imply. */
void typed_add(json_t *object, struct key key, const char *text);

/* "boolean", "number", "string" or "array" */
const char *typed_name(struct key key);
