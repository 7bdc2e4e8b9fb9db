/* Tells an LDF from other text. */
#include <string.h>
#include <strings.h>

#include "ldf/ldf.h"
#include "ldf/scan.h"

static bool is_word(const struct ldf_token *token, const char *word)
{
	return token->kind == TOKEN_WORD && token->length == strlen(word) &&
	       !strncasecmp(token->text, word, token->length);
}

/* Statements may come in any order, so the first mark that only one of the formats has decides. */
bool ldf_recognise(const char *text, size_t size)
{
	struct ldf_scanner scanner = { text, text + size, 1 };
	unsigned int last_line = 0;

	for (;;) {
		struct ldf_token token = ldf_scan(&scanner);

		if (token.kind == '{' && !last_line) /* JSON */
			return false;
		if (token.kind == '{' || token.kind == TOKEN_OPEN_COMMENT ||
		    is_word(&token, "LIN_description_file") || is_word(&token, "LIN_speed"))
			return true;
		if (token.kind == TOKEN_END || token.kind == TOKEN_OPEN_STRING)
			return false;
		/* A section, a tag or a comment of INI */
		if (token.line != last_line && token.kind != TOKEN_STRING &&
		    (*token.text == '[' || *token.text == '<' || *token.text == '#' ||
		     *token.text == ';'))
			return false;
		last_line = token.line;
	}
}
