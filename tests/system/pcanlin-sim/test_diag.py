"""The simulator's diagnostic LIN nodes."""

import pytest

from support.simulator_host import connected

SILENCE = "02 A1 4A EB"
PRODUCT = "0A 06 F2 34 12 78 56 09"


@pytest.fixture
def bench(short_tmp):
    with connected(short_tmp, "preset lin.forward 0x84", "preset lin.termination 1",
                   "preset serial.baud 57600", "option lin-buffer 1024",
                   "node 0x0A supplier=0x1234 function=0x5678 variant=9 serial=0x01020304") as pair:
        yield pair


def poll(host):
    host.do("81 BD")
    message = host.message()
    return message[9:-3] if message.startswith("02 A9 BD") else message


def ask(host, *frames, polls=1):
    host.do(*(f"81 3C {frame}" for frame in frames))
    return [poll(host) for _ in range(polls)]


def test_a_node_identifies_itself_to_its_own_values_or_wildcards(bench):
    _, host = bench
    expected = {
        "7F 06 B2 00 FF 7F FF FF": PRODUCT,
        "0A 06 B2 00 34 12 78 56": PRODUCT,
        "0A 06 B2 01 FF 7F FF FF": "0A 05 F2 04 03 02 01 FF",
        "0A 06 B2 20 FF 7F FF FF": "0A 03 7F B2 12 FF FF FF",
        "0A 01 3E FF FF FF FF FF": "0A 03 7F 3E 11 FF FF FF",
        "0A 06 B2 00 35 12 FF FF": SILENCE,
        "0A 06 B2 00 FF 7F 78 57": SILENCE,
        "0B 06 B2 00 FF 7F FF FF": SILENCE,
        "7E 06 B2 00 FF 7F FF FF": SILENCE,
    }
    assert {request: ask(host, request)[0] for request in expected} == expected


def test_a_segmented_request_is_echoed_unless_its_sequence_breaks(bench):
    sim, host = bench
    sim.command("answer 0x0A 31 echo")
    frames = ["0A 10 0C 31 01 02 03 04", "0A 21 05 06 07 08 09 0A", "0A 22 0B FF FF FF FF FF"]
    assert ask(host, *frames, polls=4) == ["0A 10 0C 71 01 02 03 04", *frames[1:], SILENCE]
    assert ask(host, frames[0], frames[2], frames[1]) == [SILENCE]
    assert sim.command("requests 0x0A") == {"count": "1", "last": "310102030405060708090A0B"}


def test_the_longest_message_passes_both_ways(bench):
    sim, host = bench
    sim.command("answer 0x0A 36 76 length=4095")
    request = b"\x36" + bytes(i * 7 % 251 for i in range(4094))
    frames = ["0A 1F FF" + request[:5].hex()]
    for number, start in enumerate(range(5, 4095, 6), 1):
        frames.append(f"0A 2{number % 16:X}" + request[start:start + 6].hex().ljust(12, "F"))
    host.do("A0 00", *(f"81 3C {frame}" for frame in frames), *["81 BD"] * 684)
    sim.wait_sent("lin", 684)
    assert sim.command("requests 0x0A")["last"] == request.hex().upper()
    answers = [entry.frame for entry in sim.log("lin") if entry.sender == "node"]
    response = [bytes.fromhex(frame[4:]) for frame in answers]
    assert [frame[1] for frame in response] == [0x1F] + [0x20 + i % 16 for i in range(1, 683)]
    assert b"".join(frame[2:] for frame in response) == (
        b"\xff\x76" + bytes(i % 256 for i in range(1, 4095)) + b"\xff\xff")


@pytest.mark.parametrize("setup, frames", [
    ("node 0x0A pending=2", ["0A 03 7F 22 78 FF FF FF"] * 2 + ["0A 10 0C 62 F1 90 03 04"]),
    ("node 0x0A bad-sequence=1", ["0A 10 0C 62 F1 90 03 04", "0A 22 05 06 07 08 09 0A"]),
    ("node 0x0A stop-after=1", ["0A 10 0C 62 F1 90 03 04", SILENCE]),
    ("node 0x0A silent=on", [SILENCE]),
    ("node 0x0A delay=600000", [SILENCE]),
    ("node 0x0A off", [SILENCE]),
    ("answer 0x0A 22F190 silent", [SILENCE]),
    ("answer 0x0A 22F190 7F2233", ["0A 03 7F 22 33 FF FF FF"]),
])
def test_a_node_misbehaves_on_request(bench, setup, frames):
    sim, host = bench
    for command in ("answer 0x0A 22F190 62F190 length=12", "answer 0x0A 22 7F2231", setup):
        sim.command(command)
    assert ask(host, "0A 03 22 F1 90 FF FF FF", polls=len(frames)) == frames


def test_the_bus_sleeps_until_a_header_or_a_slave_wakes_it(bench):
    sim, host = bench
    sim.command("slave 01#1234")
    host.do("81 3C 00 FF FF FF FF FF FF FF")
    sim.wait_sent("lin", 1)
    assert sim.status()["lin.state"] == "asleep"
    for expected in (SILENCE, "02 A3 81 12 34 04"):
        host.do("81 81")
        host.expect(expected)
    host.do("81 3C 00 FF FF FF FF FF FF FF")
    sim.wait_sent("lin", 3)
    sim.command("lin-wake")
    host.expect("02 A1 4C ED")
    assert sim.status()["lin.state"] == "awake"
