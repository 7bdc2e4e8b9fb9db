#include "ctl/lin/watch/board.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/cli.h"
#include "common/jsonline.h"
#include "ctl/lin/reading.h"

#define PERIOD_SMOOTHING 8 /* intervals, to even out the serial line's jitter */
#define NAME_WIDTH_MAX	 24
#define MS_PER_S	 1000

static void add_data(struct board_row *row, const struct can_frame *frame, double time)
{
	if (row->count)
		row->period += (MAX(time - row->time, 0) - row->period) /
			       (double)MIN(row->count, PERIOD_SMOOTHING);
	row->count++;
	row->time = time;
	row->frame = *frame;
}

void board_add(struct board *board, const struct can_frame *frame, double time)
{
	struct reading reading = reading_of(NULL, frame);

	if (reading.kind == READING_DATA) {
		add_data(&board->rows[reading.id], frame, time);
	} else if (reading.kind == READING_FAILED_POLL) {
		board->rows[reading.id].errors++;
	} else if (reading.kind == READING_BUS_ERROR) {
		board->bus_errors++;
		board->last_error = reading.problem;
	}
}

static bool is_seen(const struct board_row *row)
{
	return row->count || row->errors;
}

static const char *name_of(const struct board *board, int id)
{
	const struct ldf_frame *frame = board->ldf ? ldf_frame_by_id(board->ldf, id) : NULL;

	return frame ? frame->name : "";
}

/* With the gap after it, or 0 without an LDF. */
static int name_width(const struct board *board)
{
	size_t width = strlen("FRAME");

	for (int id = 0; id < LIN_IDS; id++)
		if (is_seen(&board->rows[id]))
			width = MAX(width, strlen(name_of(board, id)));
	return board->ldf ? (int)MIN(width, NAME_WIDTH_MAX) + 1 : 0;
}

static void write_signals(FILE *out, const struct reading *reading, int indent, size_t width)
{
	char text[READING_TEXT_SIZE];
	size_t column = indent;

	for (size_t i = 0; i < reading->layout->field_count; i++) {
		size_t length = strlen("  ") + strlen(reading_format(reading, i, text));

		if (column + length > width) {
			column = indent + length > width ? strlen("0x00") : (size_t)indent;
			fprintf(out, "\n%*s", (int)column, "");
		}
		fprintf(out, "  %s", text);
		column += length;
	}
}

static void write_row(FILE *out, const struct board *board, int id, size_t width)
{
	const struct board_row *row = &board->rows[id];
	struct reading reading = reading_of(board->ldf, &row->frame);
	char period[24] = "-", data[3 * CAN_MAX_DLEN], name[NAME_WIDTH_MAX + 1];
	int indent;

	if (row->count > 1)
		snprintf(period, sizeof(period), "%.0f ms", row->period * MS_PER_S);
	text_escape(name, sizeof(name), name_of(board, id), strlen(name_of(board, id)));
	indent = fprintf(out, "0x%02X  %-*s%6" PRIu64 " %8s %7" PRIu64, id, name_width(board), name,
			 row->count, period, row->errors);
	if (row->count && reading.layout && reading.layout->field_count)
		write_signals(out, &reading, indent, width);
	else if (row->frame.can_dlc)
		fprintf(out, "  %s",
			text_from_bytes(data, sizeof(data), row->frame.data, row->frame.can_dlc,
					" "));
	fputc('\n', out);
}

char *board_format(const struct board *board, size_t width)
{
	char *text = NULL;
	size_t size;
	FILE *out = cli_need(open_memstream(&text, &size));

	/* On top, where a full screen cannot push it out */
	fprintf(out, "Bus errors: %" PRIu64, board->bus_errors);
	if (board->last_error)
		fprintf(out, ", the last: %s", board->last_error);
	fprintf(out, "\nID    %-*s%6s %8s %7s  %s\n", name_width(board), board->ldf ? "FRAME" : "",
		"COUNT", "PERIOD", "ERRORS", board->ldf ? "SIGNALS" : "DATA");
	for (int id = 0; id < LIN_IDS; id++)
		if (is_seen(&board->rows[id]))
			write_row(out, board, id, width);
	fclose(out);
	return cli_need(text);
}

static json_t *row_to_json(const struct board *board, int id)
{
	const struct board_row *row = &board->rows[id];
	json_t *object = cli_need(json_pack("{sisIsI}", "id", id, "count", (json_int_t)row->count,
					    "errors", (json_int_t)row->errors));
	struct reading reading = reading_of(board->ldf, &row->frame);

	if (*name_of(board, id))
		json_object_set_new(object, "name", jsonline_string(name_of(board, id)));
	if (row->count > 1)
		json_object_set_new(object, "period-ms",
				    json_integer(llround(row->period * MS_PER_S)));
	if (row->count) {
		json_object_set_new(object, "time", json_real(row->time));
		json_object_set_new(object, "data",
				    jsonline_hex(row->frame.data, row->frame.can_dlc));
		reading_add_json(object, &reading);
	}
	return object;
}

json_t *board_to_json(const struct board *board)
{
	json_t *frames = cli_need(json_array());

	for (int id = 0; id < LIN_IDS; id++)
		if (is_seen(&board->rows[id]))
			json_array_append_new(frames, row_to_json(board, id));
	return json_pack("{sosIss*}", "frames", frames, "errors", (json_int_t)board->bus_errors,
			 "problem", board->last_error);
}
