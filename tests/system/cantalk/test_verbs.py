"""cantalk on a vcan interface, against its simulated node and against literal frames."""

import os
import random
import socket
import struct
import subprocess
from subprocess import PIPE

import pytest

from support import DEADLINE, program, running
from support.cantalk import cantalk, intel_hex, node, rows

pytestmark = pytest.mark.vcan

DATA = random.Random(3).randbytes(1001)
FRAME = struct.Struct("=IB3x8s")


@pytest.fixture
def bus(vcan):
    with socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW) as raw:
        raw.bind((vcan,))
        raw.settimeout(DEADLINE)
        yield raw


def receive(bus):
    identifier, length, data = FRAME.unpack(bus.recv(FRAME.size))
    return f"{identifier:03X}#{data[:length].hex().upper()}"


def send(bus, identifier, digits):
    bus.send(FRAME.pack(identifier, len(digits) // 2, bytes.fromhex(digits)))


def read(interface, number, address, size):
    [row] = rows(interface, "--node", number, "read", address, size)
    return bytes.fromhex(row["data"])


@pytest.mark.parametrize("options", [[], ["--words"]], ids=["blocks", "words"])
def test_what_is_written_at_an_odd_address_is_read_back(vcan, tmp_path, options):
    (tmp_path / "in").write_bytes(DATA[:200])
    with node(vcan, 5, *options):
        cantalk(vcan, "--node", 5, "write", "0x123456", "AA" * 202)
        cantalk(vcan, "--node", 5, "write", "0x123457", "-i", tmp_path / "in")
        done = cantalk(vcan, "--node", 5, "read", "0x123456", 202, "-o", tmp_path / "out")
    assert done.stdout == "node=5 result=ok address=0x123456 bytes=202\n"
    assert (tmp_path / "out").read_bytes() == b"\xAA" + DATA[:200] + b"\xAA"


def test_each_verb_sends_its_service(vcan, bus):
    with node(vcan, 5):
        for verb, frames in [
            ("start 0x8000", "42E#20008000 62E#2000"),
            ("stop", "42E#21 62E#2100"),
            ("reset", "42E#22 62E#2200"),
            ("erase 0x8001", "42E#23018000 62E#2300 62E#2300"),
            ("broadcast off", "42E#2400 62E#2400"),
            ("write --flash 0x8000 CDAB",
             "42E#12008000CDAB 62E#1201 62E#1200 42E#10008000 62E#1000CDAB"),
        ]:
            cantalk(vcan, "--node", 5, *verb.split())
            assert [receive(bus) for _ in frames.split()] == frames.split()


def test_a_dump_ignores_foreign_frames(vcan, bus):
    with running(program("cantalk"), vcan, "--node", "5", "read", "0x123456", "2", "-t", "30",
                 stdout=PIPE, text=True) as tool:
        assert receive(bus) == "42E#10563412"
        for identifier in 0x62E | socket.CAN_EFF_FLAG, 0x62E | socket.CAN_RTR_FLAG, 0x636, 0x62F:
            send(bus, identifier, "10005858")
        send(bus, 0x62E, "1000411B")
        assert tool.wait(DEADLINE) == 0
        assert tool.stdout.read().split() == ["123456", "41", "1B", "|A.|"]


def test_flash_erases_only_when_told_to(vcan, tmp_path):
    # Read as text, this would lose its first three bytes and have its line ends changed.
    raw = b"\xEF\xBB\xBF\r\n\r\xE4" + b"\x1A"
    (tmp_path / "raw").write_bytes(raw)
    (tmp_path / "a.hex").write_bytes(intel_hex(0xFF00, DATA).encode("utf-16"))
    with node(vcan, 5):
        cantalk(vcan, "--node", 5, "flash", "0x10000", tmp_path / "raw")
        [failure] = rows(vcan, "--node", 5, "flash", tmp_path / "a.hex", status=1)
        assert (failure["error"], failure["code"], failure["address"]) == ("refused", 0x42, 0x10000)
        assert read(vcan, 5, 0x10000, len(raw)) == raw
        cantalk(vcan, "--node", 5, "flash", "--erase", tmp_path / "a.hex")
        assert read(vcan, 5, 0xFF00, 1002) == DATA + b"\xFF"
        cantalk(vcan, "--node", 5, "erase", "0xFFFF", 2, "--sector-size", "4k")
        assert read(vcan, 5, 0xFF00, 1002) == b"\xFF" * 1002


def test_a_broadcast_reports_each_node(vcan, tmp_path):
    (tmp_path / "raw").write_bytes(DATA)
    with node(vcan, 1, "--buffer", "20"), node(vcan, 2, "--fault", "stuck=0x8100"), node(vcan, 63):
        cantalk(vcan, "--node", 63, "broadcast", "off")
        assert [(row["node"], row["broadcast"]) for row in rows(vcan, "scan")] == [
            (1, "on"), (2, "on"), (63, "off")]
        good, bad = rows(vcan, "--all", "flash", tmp_path / "raw", "0x8000", status=1)
        assert (good["node"], good["result"]) == (1, "ok")
        assert (bad["node"], bad["error"], bad["address"]) == (2, "verify", 0x8100)
        assert read(vcan, 63, 0x8000, 2) == b"\xFF\xFF"


def test_a_broadcast_that_nobody_answers_is_a_failure(vcan):
    assert "no node answered" in cantalk(vcan, "--all", "stop", "-t", "10ms", status=1).stderr


def test_a_failed_read_leaves_the_output_file_alone(vcan, tmp_path):
    (tmp_path / "out").write_text("precious")
    with node(vcan, 5):
        cantalk(vcan, "--node", 5, "read", "0x1FFF00", 1000, "-o", tmp_path / "out", status=1)
    done = cantalk(vcan, "--node", 5, "read", "0x123456", 100, "-o", tmp_path / "out",
                   "-t", "10ms", status=1)
    assert "node 5" in done.stderr and "0x123456: timed out" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_an_output_file_keeps_its_link_and_its_permissions(vcan, tmp_path):
    (tmp_path / "out").touch(0o640)
    (tmp_path / "link").symlink_to("out")
    with node(vcan, 5):
        cantalk(vcan, "--node", 5, "read", 0, 3, "-o", tmp_path / "link")
    assert (tmp_path / "out").read_bytes() == b"\xFF\xFF\xFF"
    assert (tmp_path / "out").stat().st_mode & 0o777 == 0o640


def test_a_signal_says_where_the_job_stopped(vcan, bus):
    with running(program("cantalk"), vcan, "--node", "5", "erase", "0x8000", "-t", "60",
                 stderr=PIPE, text=True) as tool:
        assert receive(bus) == "42E#23008000"
        tool.terminate()
        assert tool.wait(DEADLINE) == 1
        assert "erase at 0x008000: stopped" in tool.stderr.read()


def test_an_interface_that_is_down_is_explained(vcan):
    subprocess.run(["ip", "link", "set", vcan, "down"], check=True)
    assert "is down" in cantalk(vcan, "scan", status=1).stderr


def test_a_short_transmit_queue_loses_nothing(vcan, tmp_path):
    (tmp_path / "raw").write_bytes(DATA)
    subprocess.run(["tc", "qdisc", "add", "dev", vcan, "root", "tbf", "rate", "40kbit",
                    "burst", "32", "limit", "160"], check=True)
    with node(vcan, 5, "--buffer", "1024"):
        cantalk(vcan, "--node", 5, "flash", 0, tmp_path / "raw")
    statistics = subprocess.check_output(["tc", "-s", "qdisc", "show", "dev", vcan], text=True)
    assert "dropped" in statistics and "dropped 0," not in statistics


def test_a_terminal_gets_progress_and_a_table(vcan, tmp_path):
    (tmp_path / "raw").write_bytes(DATA[:100])
    screen, terminal = os.openpty()
    with node(vcan, 5), open(screen, "rb", buffering=0) as shown, open(terminal, "wb") as out:
        subprocess.run([program("cantalk"), vcan, "--node", "5", "flash", "0", tmp_path / "raw"],
                       stdout=out, stderr=out, check=True, timeout=DEADLINE)
        text = b""
        while text.count(b"\n") < 2:
            text += shown.read(4096)
    assert b"verifying [########################] 100% 100/100" in text
    assert text.endswith(b"NODE  RESULT  FORMAT  ADDRESS   BYTES  SEGMENTS\r\n"
                         b"5     ok      binary  0x000000  100    1\r\n")
