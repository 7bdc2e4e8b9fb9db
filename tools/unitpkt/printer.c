#include "printer.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/jsonline.h"

#define ADDRESS_TEXT (sizeof("0x") + 2 * UNITPKT_ADDRESS_SIZE)

static const char *const codes[] = {
	[UNITPKT_OTHER_CRC] = "other-crc", [UNITPKT_PADDING] = "padding", [UNITPKT_BAD_CRC] = "crc",
	[UNITPKT_TRUNCATED] = "truncated", [UNITPKT_NOISE] = "noise",
};

static bool is_name(const uint8_t *address)
{
	size_t length = strnlen((const char *)address, UNITPKT_ADDRESS_SIZE);

	for (size_t i = 0; i < UNITPKT_ADDRESS_SIZE; i++)
		if (i < length ? address[i] <= ' ' || address[i] > '~' : address[i])
			return false;
	return length && !(address[0] == '0' && (address[1] == 'x' || address[1] == 'X'));
}

/* One word, which --to takes for the same address. */
static char *format_address(char out[ADDRESS_TEXT], const uint8_t *address)
{
	if (address_is_broadcast(address)) {
		snprintf(out, ADDRESS_TEXT, "broadcast");
	} else if (is_name(address)) {
		snprintf(out, ADDRESS_TEXT, "%.*s", UNITPKT_ADDRESS_SIZE, (const char *)address);
	} else {
		snprintf(out, ADDRESS_TEXT, "0x");
		text_from_bytes(out + 2, ADDRESS_TEXT - 2, address, UNITPKT_ADDRESS_SIZE, "");
	}
	return out;
}

static void describe(const struct printer *printer, const struct unitpkt_finding *finding,
		     const uint8_t *bytes, struct why *why)
{
	bool printed = printer->crc == UNITPKT_CRC_PRINTED;
	size_t shown = MIN(finding->length, UNITPKT_MAX_SIZE);
	char hex[3 * UNITPKT_MAX_SIZE];

	text_from_bytes(hex, sizeof(hex), bytes, shown, " ");
	if (finding->kind == UNITPKT_OTHER_CRC)
		why_set(why, 0,
			"the CRC %04X fails with the %s but passes with the %s (use --crc %s)",
			finding->crc_found, printed ? "printed table" : "polynomial",
			printed ? "polynomial" : "printed table",
			options_crc_name(printed ? UNITPKT_CRC_POLYNOMIAL : UNITPKT_CRC_PRINTED));
	else if (finding->kind == UNITPKT_PADDING)
		why_set(why, 0, "the two bytes before the CRC are not zero: %s", hex);
	else if (finding->kind == UNITPKT_BAD_CRC)
		why_set(why, 0, "the CRC is %04X and should be %04X: %s", finding->crc_found,
			finding->crc_expected, hex);
	else if (finding->kind == UNITPKT_TRUNCATED)
		why_set(why, 0, "a packet of %zu bytes is cut short after %zu: %s",
			finding->stated_size, finding->length, hex);
	else
		why_set(why, 0, "no packet starts in %zu byte%s: %s%s", finding->length,
			finding->length == 1 ? "" : "s", hex,
			shown < finding->length ? " ..." : "");
}

static void print_fault(const struct printer *printer, const struct unitpkt_finding *finding,
			const uint8_t *bytes)
{
	const char *code = codes[finding->kind];
	struct why why;

	describe(printer, finding, bytes, &why);
	if (printer->cli->json)
		jsonline_print(json_pack("{sIsIssss}", "offset", (json_int_t)printer->offset,
					 "size", (json_int_t)finding->length, "error", code,
					 "message", why.text));
	else if (printer->cli->terminal)
		printf("%6" PRIu64 "  fault: %s\n", printer->offset, why.text);
	else
		printf("offset=%" PRIu64 " size=%zu error=%s message=%s\n", printer->offset,
		       finding->length, code, why.text);
}

static void print_packet(const struct printer *printer, const struct unitpkt_finding *finding)
{
	const struct unitpkt *packet = &finding->packet;
	char unit[ADDRESS_TEXT], data[2 * UNITPKT_MAX_DATA + 1];

	format_address(unit, packet->address);
	text_from_bytes(data, sizeof(data), packet->data, packet->data_size, "");
	if (printer->cli->json)
		jsonline_print(json_pack("{sIsIsisssoss}", "offset", (json_int_t)printer->offset,
					 "size", (json_int_t)finding->length, "command",
					 packet->command, "unit", unit, "address",
					 jsonline_hex(packet->address, UNITPKT_ADDRESS_SIZE),
					 "data", data));
	else if (printer->cli->terminal)
		printf("%6" PRIu64 "  0x%04X   %-18s  %s\n", printer->offset, packet->command, unit,
		       *data ? data : "-");
	else
		printf("offset=%" PRIu64 " size=%zu command=0x%04X unit=%s data=%s\n",
		       printer->offset, finding->length, packet->command, unit, data);
}

bool printer_is_done(const struct printer *printer)
{
	return (printer->limit && printer->packets == printer->limit) || ferror(stdout);
}

size_t printer_feed(struct printer *printer, const uint8_t *bytes, size_t count, bool at_end)
{
	struct unitpkt_finding finding;
	size_t used = 0;

	while (!printer_is_done(printer) &&
	       unitpkt_scan(bytes + used, count - used, at_end, printer->crc, &finding)) {
		if (!printer->offset && printer->cli->terminal && !printer->cli->json)
			puts("OFFSET  COMMAND  UNIT                DATA");
		if (finding.kind == UNITPKT_GOOD) {
			print_packet(printer, &finding);
			printer->packets++;
		} else {
			print_fault(printer, &finding, bytes + used);
			printer->faults++;
		}
		printer->offset += finding.length;
		used += finding.length;
	}
	fflush(stdout);
	return used;
}

int printer_finish(const struct printer *printer)
{
	if (!printer->faults)
		return CLI_OK;
	cli_note(printer->cli, "%" PRIu64 " fault%s and %" PRIu64 " good packet%s", printer->faults,
		 printer->faults == 1 ? "" : "s", printer->packets,
		 printer->packets == 1 ? "" : "s");
	return CLI_FAILED;
}
