/* Walks the XML of a .pclin profile, and refuses whatever the table of elements does not know. */
#include "profile/pclin.h"

#include <ctype.h>
#include <errno.h>
#include <expat.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define TEXT_SIZE 64

struct walker {
	struct pclin pclin;
	XML_Parser parser;
	unsigned int lines_skipped;
	enum element_index current;
	char text[TEXT_SIZE]; /* of the current element, with each run of white space as one */
	int error;
};

static unsigned int current_line(const struct walker *walker)
{
	return walker->lines_skipped + XML_GetCurrentLineNumber(walker->parser);
}

/* expat may call a handler or two after this, so each looks at the error first. */
static void stop_if(struct walker *walker, int error)
{
	if (!error)
		return;
	walker->error = error;
	XML_StopParser(walker->parser, XML_FALSE);
}

/* Returns the child of that name, or else fails with a message that suggests the nearest. */
static int find_child(const struct walker *walker, const char *name)
{
	const struct element *parent = &pclin_elements[walker->current];
	const struct source *source = walker->pclin.source;
	unsigned int line = current_line(walker), least = UINT_MAX;
	const char *nearest = NULL;

	for (int i = ELEMENT_ROOT; i < ELEMENT_COUNT; i++) {
		const struct element *child = &pclin_elements[i];

		if (child->parent != walker->current)
			continue;
		if (!strcasecmp(name, child->name))
			return i;
		if (text_distance(name, child->name) < least) {
			least = text_distance(name, child->name);
			nearest = child->name;
		}
	}
	if (walker->current == ELEMENT_DOCUMENT)
		return source_fail(source, line, -EINVAL,
				   "this XML is no profile: it starts with <%.48s>, not <%s>", name,
				   nearest);
	if (!nearest)
		return source_fail(source, line, -EINVAL, "<%s> must hold a number, not <%.48s>",
				   parent->name, name);
	return source_fail(source, line, -ENOENT,
			   "unknown element <%.48s> in <%s> (did you mean <%s>?)", name,
			   parent->name, nearest);
}

static int read_attributes(struct walker *walker, const char **attributes)
{
	const struct element *element = &pclin_elements[walker->current];
	const struct source *source = walker->pclin.source;
	unsigned int line = current_line(walker);
	char copy[TEXT_SIZE];
	const char *text = NULL;

	for (; *attributes; attributes += 2) {
		if (text || !element->attribute || strcasecmp(*attributes, element->attribute) != 0)
			source_note(source, line, "the attribute %.48s of <%s> is ignored",
				    *attributes, element->name);
		else if ((size_t)snprintf(copy, sizeof(copy), "%s", attributes[1]) < sizeof(copy))
			text = text_trim(copy);
		else
			return source_fail(source, line, -ERANGE, "%s is too long for a number",
					   element->attribute);
	}
	return element->open ? element->open(&walker->pclin, line, text) : 0;
}

static int open_element(struct walker *walker, const char *name, const char **attributes)
{
	struct found *found = walker->pclin.found;
	unsigned int line = current_line(walker);
	int index = find_child(walker, name);

	if (index < 0)
		return index;
	if (found[index].line && !pclin_elements[index].repeats)
		return source_fail(walker->pclin.source, line, -EEXIST,
				   "<%s> is given twice, on line %u and line %u",
				   pclin_elements[index].name, found[index].line, line);
	found[index].line = line;
	for (int i = ELEMENT_ROOT; i < ELEMENT_COUNT; i++)
		if ((int)pclin_elements[i].parent == index)
			found[i] = (struct found){ 0 };
	walker->current = index;
	walker->text[0] = '\0';
	return read_attributes(walker, attributes);
}

static int read_number(struct walker *walker)
{
	const struct element *element = &pclin_elements[walker->current];
	struct found *found = &walker->pclin.found[walker->current];
	const char *text = text_trim(walker->text);
	uint64_t number;
	bool flag;

	if (!text_to_number(text, element->max, &number))
		found->value = number;
	else if (element->max == 1 && !text_to_bool(text, &flag))
		found->value = flag;
	else
		return source_fail(walker->pclin.source, found->line, -ERANGE,
				   "<%s> in <%s> must be 0 %s %u, not \"%s\"", element->name,
				   pclin_elements[element->parent].name,
				   element->max == 1 ? "or" : "to", element->max, text);
	return 0;
}

static int close_element(struct walker *walker)
{
	const struct element *element = &pclin_elements[walker->current];
	int error = element->max ? read_number(walker) : 0;

	if (!error && element->close)
		error = element->close(&walker->pclin, walker->current);
	walker->current = element->parent;
	return error;
}

static int add_character(struct walker *walker, char c)
{
	const struct element *element = &pclin_elements[walker->current];
	size_t used = strlen(walker->text);

	if (isspace((uint8_t)c) && (!element->max || !used || walker->text[used - 1] == ' '))
		return 0;
	if (!element->max)
		return source_fail(walker->pclin.source, current_line(walker), -EINVAL,
				   "<%s> must hold elements only, but has text here",
				   element->name);
	if (used + 1 == sizeof(walker->text))
		return source_fail(walker->pclin.source, current_line(walker), -ERANGE,
				   "<%s> is too long for a number", element->name);
	walker->text[used] = isspace((uint8_t)c) ? ' ' : c;
	walker->text[used + 1] = '\0';
	return 0;
}

static void on_start(void *data, const char *name, const char **attributes)
{
	struct walker *walker = data;

	if (!walker->error)
		stop_if(walker, open_element(walker, name, attributes));
}

static void on_end(void *data, const char *name)
{
	struct walker *walker = data;

	if (!walker->error)
		stop_if(walker, close_element(walker));
}

static void on_text(void *data, const char *text, int length)
{
	struct walker *walker = data;

	for (int i = 0; i < length && !walker->error; i++)
		stop_if(walker, add_character(walker, text[i]));
}

static void on_entity(void *data, const char *name, int is_parameter, const char *value, int length,
		      const char *base, const char *system_id, const char *public_id,
		      const char *notation)
{
	struct walker *walker = data;

	stop_if(walker, source_fail(walker->pclin.source, current_line(walker), -EINVAL,
				    "XML entity declarations are not allowed in a profile"));
}

/* Where a DTD is elsewhere, expat would skip the entities that it cannot resolve. */
static int on_outside_dtd(void *data)
{
	struct walker *walker = data;

	walker->error = source_fail(walker->pclin.source, current_line(walker), -EINVAL,
				    "a profile must not take XML entities from another file");
	return XML_STATUS_ERROR;
}

static int explain(const struct walker *walker)
{
	enum XML_Error code = XML_GetErrorCode(walker->parser);
	const char *open = pclin_elements[walker->current].name;
	const struct source *source = walker->pclin.source;

	if (open && (code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_TAG_MISMATCH))
		return source_fail(source, current_line(walker), -EINVAL,
				   "<%s> from line %u is not closed", open,
				   walker->pclin.found[walker->current].line);
	return source_fail(source, current_line(walker), -EINVAL, "malformed XML: %s",
			   XML_ErrorString(code));
}

int profile_read_pclin(const struct source *source)
{
	/* The text has been converted, so the encoding that it declares no longer holds. */
	struct walker walker = { .pclin.source = source, .parser = XML_ParserCreate("UTF-8") };
	size_t start = source_blank_size(source); /* XML allows none before its declaration */

	if (!walker.parser)
		return source_fail(source, 1, -ENOMEM, "out of memory");
	walker.lines_skipped = source_line_at(source, start) - 1;
	XML_SetUserData(walker.parser, &walker);
	XML_SetElementHandler(walker.parser, on_start, on_end);
	XML_SetCharacterDataHandler(walker.parser, on_text);
	XML_SetEntityDeclHandler(walker.parser, on_entity);
	XML_SetNotStandaloneHandler(walker.parser, on_outside_dtd);
	if (!XML_Parse(walker.parser, source->text + start, (int)(source->size - start), true) &&
	    !walker.error)
		walker.error = explain(&walker);
	XML_ParserFree(walker.parser);
	return walker.error;
}
