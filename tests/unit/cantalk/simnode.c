/* The simulated node against literal frames: requests, then "=" and all the replies to them. */
#include "cantalk/simnode.h"

#include <stdio.h>
#include <string.h>

#include "../unit.h"
#include "notation.h"
#include "pcanlin/text.h"

static const char *const dialogues[] = {
	"42E#11563412CDAB 42E#10563412 = 62E#1100 62E#1000CDAB",
	"42E#12008000CDAB 42E#12008000CDAB = 62E#1201 62E#1200 62E#1201 62E#1242",
	"42E#20008000 42E#21 42E#22 = 62E#2000 62E#2100 62E#2200",
	"42E#12008000CDAB 42E#23FF8F00 42E#10008000 = 62E#1201 62E#1200 62E#2300 62E#2300 62E#1000FFFF",
	"406#2400 406#21 42E#21 406#2401 406#21 = 62E#2400 62E#2100 62E#2400 62E#2100",
	"42E#310056341208 42E#3101010203040506 42E#31020708 42E#300056341208 = "
	"62E#3100 62E#3101 62E#3001010203040506 62E#30020708",
	"42E#3201008000 42E#32020102 42E#32030304 42E#32040506 42E#300000800006 = "
	"62E#320008 62E#3200 62E#3200 62E#3001010203040506",
	"42E#3201008000 42E#3202010203040506 42E#320301020304 42E#32040102 42E#10008000 = "
	"62E#320008 62E#3224 62E#3224 62E#1000FFFF",
	"42E#310056341208 42E#31020708 42E#300057341202 42E#10000020 = 62E#3100 62E#3110 62E#3010 62E#1010",
	"42E#99 42E#1000 42E#32040102 42E#2300000F 436#21 42F#21 = 62E#9931 62E#1022 62E#3220 62E#2343",
};

static void emit(void *context, const struct cantalk_frame *frame, int64_t delay)
{
	char text[NOTATION_SIZE];

	text_append(context, 256, " %s", notation_format(text, frame));
}

START_TEST(the_node_answers_as_documented)
{
	static struct simnode node;
	char dialogue[256], replies[256] = "", *rest = dialogue;
	const struct simnode_config config = {
		.number = 5, .buffer = 8, .sector_size = 0x1000, .emit = emit, .context = replies
	};

	simnode_init(&node, &config);
	snprintf(dialogue, sizeof(dialogue), "%s", dialogues[_i]);
	for (char *word = text_next_word(&rest); *word != '='; word = text_next_word(&rest)) {
		struct cantalk_frame frame = notation_parse(word);

		simnode_receive(&node, &frame);
	}
	ck_assert_str_eq(replies + 1, rest);
}

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, the_node_answers_as_documented, 0, ARRAY_SIZE(dialogues));
}
