"""unitpkt as its users run it: on arguments, files and a pty."""

import binascii
import gzip
import json
import os
import random
import select
import signal
import subprocess
import termios
import tty
from subprocess import PIPE

import pytest

from support import DEADLINE, program, running

EXAMPLE = bytes.fromhex("0014 0000 FFFFFFFFFFFFFFFF 00000001 0000F5FD")
EXAMPLE_LINE = "offset=0 size=20 command=0x0000 unit=broadcast data=00000001\n"
PRINTED = bytes.fromhex("0010 0014 FFFFFFFFFFFFFFFF 00008D3C")


def packet(command, address, data=b""):
    body = (16 + len(data)).to_bytes(2, "big") + command.to_bytes(2, "big")
    body += address.ljust(8, b"\0") + data
    return body + binascii.crc_hqx(body, 0xFFFF).to_bytes(4, "big")


def unitpkt(*arguments, stdin=b"", status=0):
    done = subprocess.run([program("unitpkt"), *arguments], input=stdin, capture_output=True,
                          timeout=DEADLINE)
    assert done.returncode == status, done.stderr
    return done.stdout.decode(), done.stderr.decode()


def objects(text):
    return [json.loads(line) for line in text.splitlines()]


class Unit:
    """The far end of a pty."""

    def __init__(self):
        self.fd, self.near = os.openpty()
        self.path = os.ttyname(self.near)
        tty.setraw(self.near)

    def run(self, verb, *arguments):
        return running(program("unitpkt"), verb, self.path, "--baud", "19200", *arguments,
                       stdout=PIPE, stderr=PIPE, text=True)

    def read(self, count):
        data = b""
        while len(data) < count:
            assert select.select([self.fd], [], [], DEADLINE)[0]
            data += os.read(self.fd, count - len(data))
        return data

    def hang_up(self):
        with open(os.devnull) as nothing:
            os.dup2(nothing.fileno(), self.fd)


@pytest.fixture
def unit():
    far_end = Unit()
    yield far_end
    os.close(far_end.fd)
    os.close(far_end.near)


def test_encode_prints_the_documented_example():
    out, _ = unitpkt("encode", "--to", "broadcast", "0", "00000001")
    assert out == "00 14 00 00 FF FF FF FF FF FF FF FF 00 00 00 01 00 00 F5 FD\n"


def test_the_crc_agrees_with_python_on_random_packets():
    source = random.Random(7)
    fields = [(source.randrange(65536), source.randbytes(8), source.randbytes(4 * (i % 3)))
              for i in range(3000)]
    for command, address, data in fields[:30]:
        out, _ = unitpkt("encode", "--to", "0x" + address.hex(), str(command), data.hex())
        assert bytes.fromhex(out) == packet(command, address, data)
    out, _ = unitpkt("decode", "--json", stdin=b"".join(packet(*each) for each in fields))
    assert [(each["command"], bytes.fromhex(each["address"]), bytes.fromhex(each["data"]))
            for each in objects(out)] == fields


def test_a_short_name_is_padded_with_zeros():
    out, _ = unitpkt("encode", "--json", "--to", "PUMP1", "0x14")
    assert json.loads(out) == {"size": 16, "packet": packet(0x14, b"PUMP1\0\0\0").hex().upper()}


@pytest.mark.parametrize("arguments, cause", [
    ("encode --to ninebytes 0", "1 to 8 bytes"),
    ("encode --to äöüßé 0", "1 to 8 bytes"),
    ("encode --to 0x1234 0", "16 hex digits"),
    ("encode --to A 0 0102", "0, 4 or 8 bytes"),
    ("encode --to A 0 010203040506070809101112", "0, 4 or 8 bytes"),
    ("encode --to A 0 0000000g", "not hex"),
    ("encode --to A 65536", "0 to 65535"),
    ("encode 0", "needs --to"),
    ("listen port", "needs --baud"),
    ("decode --baud 9600", "does not go with decode"),
    ("decode --nonsense", "unknown option --nonsense"),
])
def test_wrong_usage_names_its_cause(arguments, cause):
    out, err = unitpkt(*arguments.split(), "--json", status=2)
    assert cause in err
    assert json.loads(out)["error"] == "usage"


@pytest.mark.parametrize("content", [
    EXAMPLE,
    EXAMPLE.hex().encode(),
    ("# a capture\r\n" + EXAMPLE.hex(" ")).encode("utf-16"),
    ", ".join(hex(byte) for byte in EXAMPLE).encode("utf-8-sig"),
], ids=["binary", "hex", "utf-16", "c-array"])
def test_decode_takes_binary_and_hex(tmp_path, content):
    (tmp_path / "capture").write_bytes(content)
    assert unitpkt("decode", tmp_path / "capture")[0] == EXAMPLE_LINE


def test_decode_says_when_it_took_damaged_text_for_binary():
    _, err = unitpkt("decode", stdin=b"\033[32m" + EXAMPLE.hex().encode(), status=1)
    assert "read as binary" in err


def test_decode_takes_hex_as_arguments():
    assert unitpkt("decode", EXAMPLE.hex())[0] == EXAMPLE_LINE
    assert unitpkt("decode", *EXAMPLE.hex(" ").split())[0] == EXAMPLE_LINE


def test_decode_reports_each_fault_with_its_offset():
    stream = b"\x55\xAA" + EXAMPLE[:9] + EXAMPLE + EXAMPLE[:-1] + b"\x01" + EXAMPLE + EXAMPLE[:5]
    out, _ = unitpkt("decode", "--json", stdin=stream, status=1)
    assert [(each["offset"], each.get("error")) for each in objects(out)] == [
        (0, "noise"), (2, "truncated"), (11, None), (31, "crc"), (51, None), (71, "truncated")]


def test_a_crc_from_the_other_table_is_diagnosed():
    out, _ = unitpkt("encode", "--crc", "printed", "--to", "broadcast", "0x14")
    assert bytes.fromhex(out) == PRINTED
    assert "use --crc printed" in unitpkt("decode", stdin=PRINTED, status=1)[0]
    assert "command=0x0014" in unitpkt("decode", "--crc", "printed", stdin=PRINTED)[0]
    out, _ = unitpkt("decode", "--crc", "printed", stdin=packet(0x14, b"\xFF" * 8), status=1)
    assert "use --crc polynomial" in out


def test_a_name_with_control_characters_is_shown_in_hex():
    assert "unit=0x1B5B324A0A000000 " in unitpkt("decode", stdin=packet(1, b"\033[2J\n"))[0]


def test_send_writes_the_packet_and_prints_the_reply(unit):
    with unit.run("send", "--timeout", "30", "--to", "PUMP1", "7", "0A0D1113") as tool:
        assert unit.read(20) == packet(7, b"PUMP1", b"\x0A\x0D\x11\x13")
        assert termios.tcgetattr(unit.near)[5] == termios.B19200
        for byte in packet(8, b"PUMP1", b"\x03\x0D\x11\x13"):
            os.write(unit.fd, bytes([byte]))
        assert tool.wait(DEADLINE) == 0
        assert tool.stdout.read() == "offset=0 size=20 command=0x0008 unit=PUMP1 data=030D1113\n"


@pytest.mark.parametrize("option, status", [("--timeout=50ms", 1), ("--no-reply", 0)])
def test_silence_fails_unless_no_reply_is_expected(unit, option, status):
    with unit.run("send", option, "--to", "broadcast", "0", "00000001") as tool:
        assert unit.read(20) == EXAMPLE
        assert tool.wait(DEADLINE) == status
        assert ("timed out" in tool.stderr.read()) == bool(status)


def test_listen_prints_packets_as_they_come(unit):
    with unit.run("listen", "--json", "--count", "2") as tool:
        assert "listening" in tool.stderr.readline()
        os.write(unit.fd, EXAMPLE)
        assert json.loads(tool.stdout.readline())["unit"] == "broadcast"
        os.write(unit.fd, b"\xAA" + packet(1, b"B"))
        assert tool.wait(DEADLINE) == 1
        assert [each["offset"] for each in objects(tool.stdout.read())] == [20, 21]


def test_listen_ends_at_its_time_out(unit):
    assert "timed out" in unitpkt("listen", unit.path, "-b", "9600", "-t", "50ms", status=1)[1]


def test_listen_ends_well_on_a_signal(unit):
    with unit.run("listen") as tool:
        assert "listening" in tool.stderr.readline()
        tool.terminate()
        assert tool.wait(DEADLINE) == 0


def test_listen_notices_a_hang_up(unit):
    with unit.run("listen") as tool:
        assert "listening" in tool.stderr.readline()
        unit.hang_up()
        assert tool.wait(DEADLINE) == 1
        assert "hung up" in tool.stderr.read()


def test_a_padded_command_is_not_sent_and_is_encoded_with_a_warning():
    _, refusal = unitpkt("send", "absent", "-b", "19,2k", "--to", "A", "0014", status=2)
    assert "write 0x0014 for hex, or 14 for decimal" in refusal
    out, warning = unitpkt("encode", "--to", "A", "0014")
    assert bytes.fromhex(out) == packet(14, b"A") and "looks like hex" in warning
    assert unitpkt("encode", "--to", "A", "14h") == (packet(20, b"A").hex(" ").upper() + "\n", "")


def test_decode_names_an_archive_and_bytes_behind_a_semicolon():
    assert "a gzip archive" in unitpkt("decode", stdin=gzip.compress(EXAMPLE), status=1)[1]
    out, warning = unitpkt("decode", stdin=f"{EXAMPLE.hex()} ; {EXAMPLE.hex()}".encode())
    assert out == EXAMPLE_LINE and "line 1: ';' starts a comment" in warning


def test_ctrl_c_in_the_wait_for_a_reply_says_that_the_packet_was_sent(unit):
    with unit.run("send", "--to", "A", "1", "--timeout", "30s") as process:
        assert unit.read(16) == packet(1, b"A")
        process.send_signal(signal.SIGINT)
        assert "after the packet was sent" in process.communicate(timeout=DEADLINE)[1]
