#include "ldf/parser.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "pcanlin/text.h"

#define MAX_QUOTED 40

void ldf_fail(struct ldf_parser *parser, unsigned int line, const char *format, ...)
{
	va_list arguments;

	if (parser->status)
		return;
	parser->status = -EINVAL;
	parser->token = (struct ldf_token){ .kind = TOKEN_END, .text = "" };
	*parser->error = (struct ldf_message){ .line = line };
	va_start(arguments, format);
	ldf_message_vadd(parser->error, format, arguments);
	va_end(arguments);
}

static void fail_expected_at(struct ldf_parser *parser, unsigned int line, const char *what)
{
	struct ldf_token found = parser->token;

	if (found.kind == TOKEN_END)
		ldf_fail(parser, parser->line, "expected %s, but the file ends", what);
	else
		ldf_fail(parser, line, "expected %s before '%.*s'", what,
			 (int)MIN(found.length, MAX_QUOTED), found.text);
}

void ldf_fail_expected(struct ldf_parser *parser, const char *what)
{
	fail_expected_at(parser, parser->token.line, what);
}

static void fail_memory(struct ldf_parser *parser)
{
	ldf_fail(parser, 0, "out of memory");
	parser->status = -ENOMEM;
}

void ldf_warn(struct ldf_parser *parser, unsigned int line, const char *format, ...)
{
	struct ldf *ldf = parser->ldf;
	size_t at = ldf->warning_count;
	va_list arguments;

	while (at && ldf->warnings[at - 1].line > line)
		at--;
	if (ldf->warning_count == LDF_MAX_WARNINGS)
		ldf->warnings_omitted++;
	else
		ldf->warning_count++;
	if (at == LDF_MAX_WARNINGS)
		return;
	memmove(&ldf->warnings[at + 1], &ldf->warnings[at],
		(ldf->warning_count - 1 - at) * sizeof(ldf->warnings[0]));
	ldf->warnings[at] = (struct ldf_message){ .line = line };
	va_start(arguments, format);
	ldf_message_vadd(&ldf->warnings[at], format, arguments);
	va_end(arguments);
}

void *ldf_alloc(struct ldf_parser *parser, size_t size)
{
	void *memory = ldf_store_alloc(parser->ldf->store, size);

	if (!memory)
		fail_memory(parser);
	return memory;
}

/* An array is full when its count is 0 or a power of two. */
void *ldf_grow(struct ldf_parser *parser, void *array, size_t count, size_t item_size)
{
	void *grown;

	if (count & (count - 1))
		return array;
	grown = ldf_alloc(parser, MAX(2 * count, 1) * item_size);
	if (grown && count)
		memcpy(grown, array, count * item_size);
	return grown;
}

const char *ldf_space_name(enum ldf_space space)
{
	static const char *const names[SPACE_COUNT] = {
		[SPACE_NODE] = "node",
		[SPACE_SIGNAL] = "signal",
		[SPACE_ENCODING] = "encoding",
		[SPACE_FRAME] = "frame",
		[SPACE_SCHEDULE] = "schedule table",
	};

	return names[space];
}

bool ldf_define(struct ldf_parser *parser, enum ldf_space space, void *object, unsigned int line)
{
	void *holder = ldf_store_add(parser->ldf->store, space, object);

	if (!holder)
		fail_memory(parser);
	else if (holder != object)
		ldf_warn(parser, line, "%s %.100s is defined twice; the first is used",
			 ldf_space_name(space), *(const char **)object);
	return holder == object;
}

void ldf_note_use(struct ldf_parser *parser, enum ldf_use_kind kind, struct ldf_use use)
{
	APPEND(parser, parser->uses[kind], parser->use_count[kind], use);
}

bool ldf_token_is(const struct ldf_token *token, const char *keyword)
{
	return token->kind == TOKEN_WORD && token->length == strlen(keyword) &&
	       strncasecmp(token->text, keyword, token->length) == 0;
}

bool ldf_sees_number(const struct ldf_parser *parser)
{
	const struct ldf_token *token = &parser->token;
	struct ldf_number number;

	return token->kind == TOKEN_WORD &&
	       ldf_text_number(token->text, token->length, &number) == token->length;
}

bool ldf_sees_quantity(const struct ldf_parser *parser)
{
	const struct ldf_token *token = &parser->token;
	struct ldf_number number;

	return token->kind == TOKEN_WORD && ldf_text_number(token->text, token->length, &number) &&
	       number.value >= 0;
}

static size_t count_digits(const char *text, const char *end)
{
	size_t count = 0;

	while (text + count < end && isdigit((unsigned char)text[count]))
		count++;
	return count;
}

/* Looks at the token that is being taken, before the scanner moves on. */
static void watch_for_comma(struct ldf_parser *parser)
{
	const struct ldf_token *token = &parser->token;
	const char *next = parser->scanner.at, *end = parser->scanner.end;
	size_t sign, fraction;

	if (token->kind == ';' || token->kind == '{' || token->kind == '}')
		parser->comma_count = 0;
	if (token->kind != TOKEN_WORD || !token->length || next == end || *next != ',')
		return;
	sign = *token->text == '-' || *token->text == '+';
	fraction = count_digits(next + 1, end);
	if (!fraction || sign + count_digits(token->text + sign, end) != token->length)
		return;
	parser->comma_count++;
	parser->comma_number = *token;
	parser->comma_number.length += 1 + fraction;
}

void ldf_advance(struct ldf_parser *parser)
{
	if (parser->status)
		return;
	watch_for_comma(parser);
	parser->line = parser->token.line;
	parser->token = ldf_scan(&parser->scanner);
	if (parser->token.kind == TOKEN_OPEN_STRING)
		ldf_fail(parser, parser->token.line, "a string lacks its closing quote");
	else if (parser->token.kind == TOKEN_OPEN_COMMENT)
		ldf_fail(parser, parser->token.line, "a comment lacks its closing */");
}

bool ldf_accept(struct ldf_parser *parser, int mark)
{
	if (parser->token.kind != mark)
		return false;
	ldf_advance(parser);
	return true;
}

bool ldf_accept_keyword(struct ldf_parser *parser, const char *keyword)
{
	return ldf_token_is(&parser->token, keyword) && ldf_accept(parser, TOKEN_WORD);
}

/* A missing mark belongs to what stands before it, which may be lines away from what follows. */
void ldf_expect(struct ldf_parser *parser, int mark)
{
	const char what[] = { '\'', (char)mark, '\'', '\0' };

	if (!ldf_accept(parser, mark))
		fail_expected_at(parser, parser->line, what);
}

static void name_comma(const struct ldf_parser *parser, struct ldf_message *message)
{
	const struct ldf_token *number = &parser->comma_number;

	if (parser->comma_count == 1)
		ldf_message_add(message, "%.*s", (int)MIN(number->length, MAX_QUOTED),
				number->text);
	else
		ldf_message_add(message, "a fraction");
	ldf_message_add(message, " needs a decimal point, not a comma");
}

void ldf_end_fractions(struct ldf_parser *parser)
{
	const struct ldf_token *token = &parser->token;
	struct ldf_message cause = { 0 };

	if (token->kind != ';' && token->line == parser->line && parser->comma_count) {
		name_comma(parser, &cause);
		ldf_fail(parser, parser->line, "the statement has too many values: %s", cause.text);
	}
	ldf_expect(parser, ';');
}

void ldf_warn_of_comma(struct ldf_parser *parser, const char *format, ...)
{
	struct ldf_message message = { 0 };
	va_list arguments;

	name_comma(parser, &message);
	ldf_message_add(&message, "; ");
	va_start(arguments, format);
	ldf_message_vadd(&message, format, arguments);
	va_end(arguments);
	ldf_warn(parser, parser->line, "%s", message.text);
}

static const char *take_text(struct ldf_parser *parser)
{
	size_t size = 2 * parser->token.length + 1, length = 0;
	char *text = ldf_alloc(parser, size);

	if (!text)
		return "";
	ldf_text_clean(text, size, parser->token.text, parser->token.length);
	for (const char *at = text + strspn(text, " "); *at; at++)
		if (at[0] != '\\' || at[1] != '"')
			text[length++] = *at;
	while (length && text[length - 1] == ' ')
		length--;
	text[length] = '\0';
	ldf_advance(parser);
	return text;
}

const char *ldf_read_name(struct ldf_parser *parser, const char *what)
{
	unsigned char first = parser->token.kind == TOKEN_WORD ? parser->token.text[0] : 0;

	if (isalnum(first) || first == '_' || first > 0x7F)
		return take_text(parser);
	ldf_fail_expected(parser, what);
	return "";
}

const char *ldf_read_text(struct ldf_parser *parser, const char *what)
{
	if (parser->token.kind == TOKEN_STRING || parser->token.kind == TOKEN_WORD)
		return take_text(parser);
	ldf_fail_expected(parser, what);
	return "";
}

const char *ldf_read_version(struct ldf_parser *parser)
{
	const char *version = ldf_read_text(parser, "a version");

	/* ISO17987:2015 without its quotes */
	if (ldf_accept(parser, ':'))
		ldf_read_number(parser, "a year");
	return version;
}

struct ldf_number ldf_read_number(struct ldf_parser *parser, const char *what)
{
	const struct ldf_token *token = &parser->token;
	struct ldf_number number;

	if (token->kind != TOKEN_WORD ||
	    ldf_text_number(token->text, token->length, &number) != token->length) {
		ldf_fail_expected(parser, what);
		return (struct ldf_number){ .whole = true };
	}
	ldf_advance(parser);
	return number;
}

struct ldf_number ldf_read_code(struct ldf_parser *parser, const char *what)
{
	const struct ldf_token *token = &parser->token;
	struct why why;

	if (token->kind == TOKEN_WORD && text_check_padding(token->text, token->length, &why))
		ldf_warn(parser, token->line, "%s", why.text);
	return ldf_read_number(parser, what);
}

double ldf_read_quantity(struct ldf_parser *parser, const char *what, const struct ldf_unit *units)
{
	struct ldf_token *token = &parser->token;
	struct ldf_number number;
	size_t length = ldf_text_number(token->text, token->length, &number);

	if (token->kind != TOKEN_WORD || !length || number.value < 0) {
		ldf_fail_expected(parser, what);
		return 0;
	}
	if (length == token->length) {
		ldf_advance(parser);
	} else {
		token->text += length;
		token->length -= length;
	}
	for (; units->name; units++)
		if (ldf_accept_keyword(parser, units->name))
			return number.value * units->factor;
	return number.value;
}

double ldf_read_milliseconds(struct ldf_parser *parser, const char *what)
{
	static const struct ldf_unit units[] = {
		{ "ms", 1 },
		{ "us", 0.001 },
		{ "s", 1000 },
		{ NULL, 0 },
	};

	return ldf_read_quantity(parser, what, units);
}

void ldf_read_use(struct ldf_parser *parser, enum ldf_use_kind kind, void *owner)
{
	struct ldf_use use = { .owner = owner, .line = parser->token.line };

	use.name = ldf_read_name(parser, "a name");
	ldf_note_use(parser, kind, use);
}

void ldf_read_uses(struct ldf_parser *parser, enum ldf_use_kind kind, void *owner)
{
	do {
		if (parser->token.kind == TOKEN_WORD)
			ldf_read_use(parser, kind, owner);
	} while (ldf_accept(parser, ','));
	ldf_expect(parser, ';');
}

void ldf_read_block(struct ldf_parser *parser, ldf_reader *read_item, void *owner)
{
	unsigned int line = parser->token.line;

	ldf_expect(parser, '{');
	while (!parser->status && !ldf_accept(parser, '}')) {
		if (parser->token.kind == TOKEN_END)
			ldf_fail(parser, line, "this '{' is never closed");
		else if (!ldf_accept(parser, ';'))
			read_item(parser, owner);
	}
}

static void skip_block(struct ldf_parser *parser)
{
	unsigned int line = parser->token.line;
	size_t depth = 0;

	do {
		if (parser->token.kind == '{')
			depth++;
		else if (parser->token.kind == '}')
			depth--;
		else if (parser->token.kind == TOKEN_END)
			ldf_fail(parser, line, "this '{' is never closed");
		ldf_advance(parser);
	} while (depth && !parser->status);
}

void ldf_skip_item(struct ldf_parser *parser, bool (*is_keyword)(const struct ldf_token *token))
{
	const struct ldf_token *token = &parser->token;

	while (token->kind != ';' && token->kind != '{' && token->kind != '}' &&
	       token->kind != TOKEN_END && !is_keyword(token))
		ldf_advance(parser);
	if (token->kind == '{')
		skip_block(parser);
	else
		ldf_expect(parser, ';');
}
