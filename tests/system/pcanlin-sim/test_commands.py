"""The simulator answers the protocol document's examples, corrected where they are misprinted."""

import pytest

from support.simulator_host import ACK, BANNER, connected

ZERO = "02 02 00 00 02"
ONE = "02 02 01 00 03"

READS = {
    "02 00 0B 0B": "02 02 00 96 94",
    "02 00 16 16": ZERO,
    "02 00 17 17": ZERO,
    "02 00 18 18": "02 06 00 00 00 00 00 00 06",
    "02 00 4A 4A": ONE,
    "02 00 4B 4B": "02 02 1C 00 1E",
    "02 00 4C 4C": ZERO,
    "02 00 4D 4D": "02 04 FF FF FF FF 04",
    "02 00 4E 4E": "02 04 00 00 00 00 04",
    "02 00 4F 4F": "02 04 00 00 00 00 04",
    "02 00 56 56": ZERO,
    "02 00 57 57": ZERO,
    "02 00 58 58": "02 08 00 00 00 00 00 00 00 00 08",
    "02 00 8A 8A": ONE,
    "02 00 8B 8B": "02 02 00 4B 49",
    "02 00 8C 8C": ZERO,
    "02 00 8D 8D": "02 02 FF 00 FD",
    "02 00 8E 8E": ZERO,
    "02 02 8F 00 00 8D": "02 08 00 00 00 00 00 00 00 00 08",
    "02 02 8F 01 39 B5": "02 02 39 00 3B",
    "02 00 90 90": ZERO,
    "02 00 91 91": ZERO,
    "02 00 92 92": "02 08 16 05 0A 00 07 00 05 00 13",
    "02 00 93 93": ZERO,
    "02 00 94 94": ZERO,
    "02 00 96 96": ZERO,
    "02 00 97 97": ZERO,
    "02 00 98 98": "02 0E 00 00 00 00 00 00 00 00 00 00 00 00 00 00 0E",
    "02 00 99 99": "02 0A 00 3F FF FF FF FF FF FF FF FF 35",
    "02 00 9A 9A": ONE,
    "02 02 9B 03 00 9A": "02 08 88 88 88 88 88 88 88 88 08",
    "02 02 9B 04 07 9A": "02 02 07 02 07",
    "02 02 9C 00 00 9E": "02 08 00 00 00 00 00 00 00 00 08",
    "02 02 9C 01 07 98": "02 02 07 00 05",
    "02 00 9D 9D": "02 04 F0 07 00 00 F3",
    "02 00 C0 C0": "02 0F 30 32 2E 30 32 2E 30 31 20 48 53 2D 43 41 4E 54",
    "02 00 C1 C1": "02 08 30 31 2E 30 31 2E 30 31 09",
}

WRITES = [
    "02 00 00 00",
    "02 02 1F 00 96 8B",
    "02 00 40 40",
    "02 06 41 03 23 01 0A 0B 0C 6B",
    "02 01 5E 01 5E",
    "02 02 5F 1C 00 41",
    "02 01 60 80 E1",
    "02 04 61 FF FF FF 1F 85",
    "02 04 62 EF CD BC AB 53",
    "02 04 63 22 00 11 80 D4",
    "02 00 80 80",
    "02 05 81 20 0A 0B 0C 0D A4",
    "02 01 9E 01 9E",
    "02 02 9F 00 4B D6",
    "02 01 A0 40 E1",
    "02 01 A1 FF 5F",
    "02 01 A2 00 A3",
    "02 01 A5 01 A5",
    "02 08 A6 16 05 0A 00 07 00 05 00 B5",
    "02 01 A7 FF 59",
    "02 03 A8 64 00 05 CA",
    "02 01 A4 01 A4",
    "02 04 A9 01 10 1A BB 1D",
    "02 01 AA 01 AA",
    "02 09 AB 03 88 88 88 88 88 88 88 88 A1",
    "02 03 AB 04 3F 05 96",
    "02 09 AC 00 00 00 00 00 FF FF FF FF A5",
    "02 03 AC 01 3F 01 90",
    "02 04 AD F0 07 00 00 5E",
    "02 09 AE 00 00 00 00 00 00 00 00 00 A7",
    "02 03 AE 01 3F 01 92",
    *(f"02 00 {code} {code}" for code in "34 35 37 B2 B3 B4 B5 B6 B7 B8 B9 BA BB C3".split()),
]


@pytest.fixture
def bench(short_tmp):
    with connected(short_tmp, "option boot-time 5") as pair:
        yield pair


def test_all_79_commands_answer_as_documented(bench):
    sim, host = bench
    assert {request: host.exchange(request) for request in READS} == READS
    assert {request: host.exchange(request) for request in WRITES} == dict.fromkeys(WRITES, ACK)
    host.do("A8 32 00 10")
    assert host.exchange("02 01 95 01 95") == "02 03 32 00 10 21"
    host.write("02 00 C4 C4")
    host.expect(BANNER)
    host.write("02 00 C2 C2")
    assert {request: host.exchange(request) for request in READS} == READS
    assert len(sim.commands()) == 79


def test_a_reply_has_its_requests_sequence_number(bench):
    _, host = bench
    assert host.exchange("02 32 5F 1C 00 71") == "02 31 00 31"


def test_each_setting_reaches_its_register_and_reads_back(bench):
    sim, host = bench
    for write, read, reply, changes in [
        ("1F 80 25", "0B", "80 25", {"serial.baud": 9600}),
        ("5E 00", "4A", "00 00", {"can.active": 0}),
        ("5F 2F 43", "4B", "2F 43", {"can.btr": 0x432F}),
        ("60 86", "4C", "86 00", {"can.forward": 0x86}),
        ("61 FF 00 11 22", "4D", "FF 00 11 22", {"can.filter-mask": 0x221100FF}),
        ("62 EF CD BC AB", "4E", "EF CD BC AB", {"can.filter-code": 0xABBCCDEF}),
        ("63 22 00 11 80", "4F", "22 00 11 80", {"can.id-offset": 0x80110022}),
        ("9E 00", "8A", "00 00", {"lin.active": 0}),
        ("9F B1 28", "8B", "B1 28", {"lin.bitrate": 10417}),
        ("A0 C5", "8C", "C5 00", {"lin.forward": 0xC5}),
        ("A1 0F", "8D", "0F 00", {"lin.filter-mask": 0x0F}),
        ("A2 20", "8E", "20 00", {"lin.filter-code": 0x20}),
        ("A5 07", "91", "01 00", {"lin.termination": 1}),
        ("A6 16 05 0A 00 09 01 05 00", "92", "16 05 0A 00 09 01 05 00", {"lin.timeout.4": 265}),
        ("B2", "92", "16 05 0A 00 07 00 05 00", {"lin.timeout.4": 7}),
        ("A7 03", "93", "03 00", {"lin.retries": 3}),
        ("A8 2C 01 21", "94", "01 00", {"lin.schedule": "0x21:300"}),
        ("A4 01", "90", "01 00", {"lin.master": 1}),
        ("B3", "90", "00 00", {"lin.master": 0, "lin.schedule": ""}),
        ("AA 02", "9A", "00 00", {"lin.autobaud": 0}),
        ("AD CD BC AB DA", "9D", "CD BC AB DA", {"lin.activation": 0xDAABBCCD}),
        ("AC 01 09 01", "9C 00 00", "00 02 00 00 00 00 00 00", {"lin.frame.0x09.checksum": 1}),
        ("AE 00 00 00 80 00 00 00 00 00", "8F 01 17", "17 01", {"lin.frame.0x17.publish": 1}),
        (
            "AB 01 22 22 22 22 22 02 22 22",
            "9B 04 1B",
            "1B 00",
            {"lin.frame.0x1B.length": 0, "lin.frame.0x1B.data": ""},
        ),
    ]:
        before = sim.registers()
        host.do(write)
        assert host.call(read) == reply
        assert sim.registers() == before | changes
    assert sim.counters()["flash.writes"] == 0


def test_a_refused_command_changes_nothing(bench):
    sim, host = bench
    before = sim.registers()
    refusals = {
        "1F 01 96": "05",
        "1F 00": "07",
        "0B 00": "07",
        "60 01": "03",
        "A0 02": "03",
        "41": "07",
        "41 41 23 01": "07",
        "41 02 23 01 0A": "07",
        "41 00 00 08": "05",
        "41 80 00 00 00 20": "05",
        "41 09 23 01 01 02 03 04 05 06 07 08 09": "05",
        "81": "07",
        "81 20 0A 0B": "07",
        "9F E7 03": "05",
        "9F 21 4E": "05",
        "A4 01": "06",
        "95 01": "06",
        "A8 00 00 10": "0C",
        "A8 32 00 40": "05",
        "A9 01 10 1A": "01",
        "A9 01 40 1A BB": "05",
        "AB 04 10 00": "05",
        "AB 04 10 09": "05",
        "AB 00 88 88 88 88 88 88 88 98": "05",
        "AB 05 10 01": "05",
        "AC 01 10 02": "05",
        "AE 01 40 01": "05",
        "AE 00 01 01": "07",
        "9B 04 40": "05",
        "9C 02 00": "05",
        "74": "04",
        "FF": "09",
    }
    assert {command: host.call(command) for command in refusals} == refusals
    assert sim.registers() == before
    assert sim.sent("can") == sim.sent("lin") == []


def test_the_schedule_holds_50_entries(bench):
    _, host = bench
    host.do(*["A8 32 00 10"] * 50)
    assert host.call("A8 32 00 10") == "05"
    assert [host.call(f"95 {number}") for number in ("00", "32", "33")] == ["05", "32 00 10", "05"]


def test_a_new_length_cuts_or_pads_the_slave_data(bench):
    _, host = bench
    host.do("A9 01 10 1A BB", "AB 04 10 01")
    assert host.call("99") == "01 10 1A"
    host.do("AB 04 10 03")
    assert host.call("99") == "01 10 1A FF FF"


def test_a_bad_checksum_is_refused_and_counted(bench):
    sim, host = bench
    assert host.exchange("02 30 0B 0B") == "02 31 01 30"
    sim.command("option number-errors off")
    assert host.exchange("02 30 0B 0B") == "02 01 01 00"
    assert host.call("18") == "00 00 00 00 02 00"


def test_each_error_counter_is_read_and_reset_alone(bench):
    sim, host = bench
    sim.command("errors serial.rx=1 serial.tx=2 serial.checksum=3 can.rx=4 can.tx=0x105")
    lin = "rx tx bit checksum parity no-response sync".split()
    sim.command("errors " + " ".join(f"lin.{name}={i + 1}" for i, name in enumerate(lin)))
    assert host.call("18") == "01 00 02 00 03 00"
    assert host.call("58") == "04 00 05 01 00 00 00 00"
    assert host.call("98") == "01 00 02 00 03 00 04 00 05 00 06 00 07 00"
    single = [host.call(code) for code in ("16", "17", "56", "57", "96", "97")]
    assert single == ["01 00", "02 00", "04 00", "05 01", "01 00", "02 00"]
    names = ["serial.rx", "serial.tx", "serial.checksum", *(f"lin.{name}" for name in lin)]
    for code, name in zip("34 35 37 B4 B5 B6 B7 B8 B9 BA".split(), names, strict=True):
        before = sim.command("errors")
        host.do(code)
        assert sim.command("errors") == before | {name: "0"}


def test_rates_are_used_only_after_an_initialisation(bench):
    sim, host = bench

    def rates():
        return [sim.status()[key] for key in ("serial.baud", "can.bitrate", "lin.bitrate")]

    host.do("1F 00 E1", "5F 2F 43", "9F 80 25")
    assert rates() == [38400, 500000, 19200]
    host.do("40", "80", "00")
    assert rates() == [57600, 100000, 9600]
    host.set_baud(57600)
    assert host.call("0B") == "00 E1"


def test_a_reset_keeps_only_what_was_flashed_and_defaults_leave_flash_alone(bench):
    sim, host = bench
    host.do("A7 05", "C3", "A7 06")
    host.write("02 00 C4 C4")
    host.expect(BANNER)
    assert host.call("93") == "05 00"
    host.write("02 00 C2 C2")
    assert host.call("93") == "00 00"
    assert sim.registers("flash")["lin.retries"] == 5
    assert sim.counters()["flash.writes"] == 1


def test_every_register_can_be_set_from_outside(bench):
    sim, host = bench
    for key, value in sim.command("registers ram").items():
        sim.command(f"set flash {key} {value}")
    assert sim.registers("flash") == sim.registers("ram")
    sim.command("set flash lin.schedule 0x10:50 0x21:300")
    sim.command("set flash lin.frame.0x3F.length 2")
    sim.command("set flash lin.frame.0x3F.data 12 34")
    assert host.call("94") == "00 00"
    sim.command("reboot")
    host.expect(BANNER)
    assert [host.call("95 02"), host.call("99")] == ["2C 01 21", "00 3F 12 34"]
