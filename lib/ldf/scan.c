#include "ldf/scan.h"

#include <stdbool.h>
#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define NO_BREAK_SPACE	"\xC2\xA0"

static bool sees(const struct ldf_scanner *scanner, const char *text)
{
	size_t length = strlen(text);

	return (size_t)(scanner->end - scanner->at) >= length && *scanner->at == *text &&
	       memcmp(scanner->at, text, length) == 0;
}

static void step(struct ldf_scanner *scanner)
{
	char c = *scanner->at++;

	if (c == '\n' || (c == '\r' && !sees(scanner, "\n")))
		scanner->line++;
}

/* Control characters count as space, for the sake of the Ctrl-Z that ends a DOS file. */
static size_t space_length(const struct ldf_scanner *scanner)
{
	if (scanner->at == scanner->end)
		return 0;
	if ((unsigned char)*scanner->at <= ' ')
		return 1;
	if (sees(scanner, NO_BREAK_SPACE))
		return strlen(NO_BREAK_SPACE);
	return sees(scanner, BYTE_ORDER_MARK) ? strlen(BYTE_ORDER_MARK) : 0;
}

static void skip_space(struct ldf_scanner *scanner)
{
	for (size_t length; (length = space_length(scanner));)
		while (length--)
			step(scanner);
}

/* Stops in front of a comment that never ends, and then returns false. */
static bool skip_comments(struct ldf_scanner *scanner)
{
	for (;;) {
		const char *close;

		skip_space(scanner);
		if (sees(scanner, "//")) {
			while (scanner->at < scanner->end && *scanner->at != '\n' &&
			       *scanner->at != '\r')
				scanner->at++;
			continue;
		}
		if (!sees(scanner, "/*"))
			return true;
		close = memmem(scanner->at + 2, scanner->end - scanner->at - 2, "*/", 2);
		if (!close)
			return false;
		while (scanner->at < close + 2)
			step(scanner);
	}
}

static bool is_mark(char c)
{
	return c == '{' || c == '}' || c == ';' || c == ':' || c == ',' || c == '=';
}

static bool quote_ends_statement(struct ldf_scanner ahead)
{
	ahead.at++;
	skip_space(&ahead);
	return sees(&ahead, ";");
}

/*
 * Some tools write \" for a quote. In others a backslash is plain, and in Shift JIS or GBK it may
 * be half of a character, so the quote still counts if the statement ends after it.
 */
static void scan_string(struct ldf_scanner *scanner, struct ldf_token *token)
{
	token->kind = TOKEN_OPEN_STRING;
	token->text = ++scanner->at;
	for (; scanner->at < scanner->end; step(scanner)) {
		if (*scanner->at != '"' ||
		    (scanner->at[-1] == '\\' && !quote_ends_statement(*scanner)))
			continue;
		/* A label may run over lines, but a lost quote is the likelier cause. */
		if (scanner->line == token->line || quote_ends_statement(*scanner))
			token->kind = TOKEN_STRING;
		token->length = scanner->at++ - token->text;
		return;
	}
}

static bool word_ends(const struct ldf_scanner *scanner)
{
	return scanner->at == scanner->end || is_mark(*scanner->at) || *scanner->at == '"' ||
	       space_length(scanner) || sees(scanner, "//") || sees(scanner, "/*");
}

struct ldf_token ldf_scan(struct ldf_scanner *scanner)
{
	bool closed = skip_comments(scanner);
	struct ldf_token token = { .kind = TOKEN_END, .line = scanner->line, .text = scanner->at };

	if (scanner->at == scanner->end)
		return token;
	if (!closed) {
		token.kind = TOKEN_OPEN_COMMENT;
	} else if (*scanner->at == '"') {
		scan_string(scanner, &token);
	} else if (is_mark(*scanner->at)) {
		token.kind = (unsigned char)*scanner->at++;
		token.length = 1;
	} else {
		while (!word_ends(scanner))
			scanner->at++;
		token.kind = TOKEN_WORD;
		token.length = scanner->at - token.text;
	}
	return token;
}
