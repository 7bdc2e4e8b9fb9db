/*
 * What the readers of an LDF's sections share. Internal to the library.
 *
 * The first error sticks and makes the text seem to end, so a reader need not check each step.
 * Sections come in any order, so the use of a name is only noted, and ldf_link() looks it up later.
 */
#pragma once

#include "ldf/scan.h"
#include "ldf/store.h"
#include "ldf/text.h"

#define UNUSED __attribute__((unused))

/* In the order in which they are linked. The comments name the owner and the number. */
enum ldf_use_kind {
	USE_RESPONSE_ERROR,   /* a node that holds the attributes */
	USE_ATTRIBUTES,	      /* the same */
	USE_ADDRESS,	      /* none; the NAD */
	USE_SIGNAL_PUBLISHER, /* signal */
	USE_SUBSCRIBER,	      /* signal */
	USE_ENCODING,	      /* representation */
	USE_REPRESENTED,      /* representation */
	USE_FRAME_PUBLISHER,  /* frame */
	USE_FIELD,	      /* frame; the offset */
	USE_MEMBER,	      /* frame */
	USE_COLLISION_TABLE,  /* frame */
	USE_STATUS_SIGNAL,    /* none */
	USE_CONFIGURABLE,     /* a node that holds the attributes; the index */
	USE_SLOT_NODE,	      /* entry */
	USE_SLOT_FRAME,	      /* entry */
	USE_COUNT,
};

struct ldf_use {
	const char *name;
	void *owner;
	unsigned int line, number;
};

struct ldf_representation {
	const struct ldf_encoding *encoding;
};

/* A slot that joins its schedule if all its names are defined. */
struct ldf_entry {
	struct ldf_slot slot;
	struct ldf_schedule *schedule;
	unsigned int unlinked;
};

struct ldf_parser {
	struct ldf *ldf;
	struct ldf_scanner scanner;
	struct ldf_token token; /* the next one to take */
	unsigned int line;	/* of the last one taken */
	int status;

	/* The commas between digits in this statement, and the last number that has one */
	unsigned int comma_count;
	struct ldf_token comma_number;
	struct ldf_message *error;

	struct ldf_use *uses[USE_COUNT];
	size_t use_count[USE_COUNT];
	struct ldf_entry **entries;
	size_t entry_count;
	bool from_top; /* big-endian signals are placed by their most significant bit */
};

/* A unit that may follow a number. A list of them ends with a NULL name. */
struct ldf_unit {
	const char *name;
	double factor;
};

void ldf_fail(struct ldf_parser *parser, unsigned int line, const char *format, ...) PRINTF(3, 4);
void ldf_fail_expected(struct ldf_parser *parser, const char *what);
void ldf_warn(struct ldf_parser *parser, unsigned int line, const char *format, ...) PRINTF(3, 4);

/* Both return NULL after failing the parser. */
void *ldf_alloc(struct ldf_parser *parser, size_t size);
void *ldf_grow(struct ldf_parser *parser, void *array, size_t count, size_t item_size);

#define APPEND(parser, array, count, item)                                                 \
	do {                                                                               \
		void *grown = ldf_grow(parser, array, count, sizeof(__typeof__(item)[1])); \
                                                                                           \
		if (grown) {                                                               \
			(array) = grown;                                                   \
			(array)[(count)++] = (item);                                       \
		}                                                                          \
	} while (0)

/* Gives the object its name. If that is taken, it warns and returns false. */
bool ldf_define(struct ldf_parser *parser, enum ldf_space space, void *object, unsigned int line);
const char *ldf_space_name(enum ldf_space space);

void ldf_note_use(struct ldf_parser *parser, enum ldf_use_kind kind, struct ldf_use use);

/* Keywords match in any letter case. */
bool ldf_token_is(const struct ldf_token *token, const char *keyword);
bool ldf_sees_number(const struct ldf_parser *parser);
bool ldf_sees_quantity(const struct ldf_parser *parser);

void ldf_advance(struct ldf_parser *parser);
bool ldf_accept(struct ldf_parser *parser, int mark);
bool ldf_accept_keyword(struct ldf_parser *parser, const char *keyword);
void ldf_expect(struct ldf_parser *parser, int mark);

/*
 * For a statement that may hold fractions, where a decimal comma makes one number too many. The
 * first expects the semicolon. The second says what the statement was read as, in spite of one.
 */
void ldf_end_fractions(struct ldf_parser *parser);
void ldf_warn_of_comma(struct ldf_parser *parser, const char *format, ...) PRINTF(2, 3);

/* What is expected goes into the error. After one, the result is "" or 0. */
const char *ldf_read_name(struct ldf_parser *parser, const char *what);
const char *ldf_read_text(struct ldf_parser *parser, const char *what);
const char *ldf_read_version(struct ldf_parser *parser);
struct ldf_number ldf_read_number(struct ldf_parser *parser, const char *what);

/* For an ID, an address or data, which people often write in hex: 010 gets a warning. */
struct ldf_number ldf_read_code(struct ldf_parser *parser, const char *what);
double ldf_read_quantity(struct ldf_parser *parser, const char *what, const struct ldf_unit *units);
double ldf_read_milliseconds(struct ldf_parser *parser, const char *what);

/* Reads one name, or a list of them up to and including its semicolon, and notes the uses. */
void ldf_read_use(struct ldf_parser *parser, enum ldf_use_kind kind, void *owner);
void ldf_read_uses(struct ldf_parser *parser, enum ldf_use_kind kind, void *owner);

/* Reads "{ ... }", with a call for each item in it. */
typedef void ldf_reader(struct ldf_parser *parser, void *owner);
void ldf_read_block(struct ldf_parser *parser, ldf_reader *read_item, void *owner);

/* Skips up to and including a semicolon or a balanced block, unless a keyword starts before it. */
void ldf_skip_item(struct ldf_parser *parser, bool (*is_keyword)(const struct ldf_token *token));

/* One item of each section. */
ldf_reader ldf_read_nodes, ldf_read_node_attributes, ldf_read_diagnostic_address;
ldf_reader ldf_read_signal, ldf_read_encoding, ldf_read_representation;
ldf_reader ldf_read_frame, ldf_read_sporadic_frame, ldf_read_event_frame;
ldf_reader ldf_read_schedule;

bool ldf_is_lin1(const char *protocol);
void ldf_imply_diagnostic_frames(struct ldf_parser *parser);
void ldf_link(struct ldf_parser *parser);

/* Finds out what the offsets of a big-endian file mean, before its fields are placed. */
void ldf_choose_numbering(struct ldf_parser *parser);
void ldf_place_field(struct ldf_parser *parser, const struct ldf_use *use, void *signal);

/* Works out checksum types and what else needs the links, and indexes the frames by ID. */
void ldf_settle_frames(struct ldf_parser *parser);
