"""What cantalk refuses before it opens the interface, which therefore need not exist."""

import pytest

from support.cantalk import cantalk, intel_hex, rows

HEX = intel_hex(0x8000, bytes(range(32)))


@pytest.mark.parametrize("arguments, cause", [
    ("reset", "needs --node N, or --all"),
    ("read 0 2", "needs --node N, or --all"),
    ("--node 0 reset", "say so with --all"),
    ("--node 0 write 0 00", "say so with --all"),
    ("--node 0 erase 0", "say so with --all"),
    ("--node 0 flash image", "say so with --all"),
    ("--node 0 start 0", "say so with --all"),
    ("--node 0 stop", "say so with --all"),
    ("--node 0 broadcast off", "say so with --all"),
    ("--node 5 --all reset", "either --node 5 or --all"),
    ("--node 5 --node 6 reset", "only once"),
    ("--node 64 reset", "1 to 63"),
    ("--node 5 read 0x1000000 1", "24 bits"),
    ("--node 5 read 0xFFFFFF 2", "24 bits"),
    ("--node 5 write 0xFFFFFF 0102", "24 bits"),
    ("--node 5 write 0 123", "not hex bytes"),
    ("--node 5 write 0", "either hex bytes or -i FILE"),
    ("--node 5 read 0 2 --erase", "--erase does not go with read"),
    ("--all read 0 2 -o file", "one node"),
    ("--node 5 simulate --fault drop", "deaf=N"),
    ("--node 5 reboot", "unknown verb"),
])
def test_wrong_usage_names_its_cause(arguments, cause):
    assert cause in cantalk("absent0", *arguments.split(), status=2).stderr


def test_a_missing_interface_is_named():
    [failure] = rows("absent0", "scan", status=1)
    assert failure["error"] == "interface"
    assert "absent0: no such CAN interface" in failure["message"]


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_records_are_never_taken_for_a_raw_binary(tmp_path, encoding):
    (tmp_path / "image.bin").write_bytes(HEX.encode(encoding))
    done = cantalk("absent0", "--node", 5, "flash", 0, tmp_path / "image.bin", status=2)
    assert "their own addresses" in done.stderr


@pytest.mark.parametrize("name, content, status, cause", [
    ("a.hex", HEX.replace("1E1F", "1E1E").encode(), 1, "a.hex:4: the checksum"),
    ("a.hex", HEX[:-13].encode(), 1, "the end record is missing"),
    ("a.hex", HEX.encode("utf-16")[:-1], 1, "half a character"),
    ("a.hex", b"<html>Not found</html>", 1, "neither Intel HEX nor S-records"),
    ("a.out", b"\x7FELF\x01\x01", 1, "objcopy"),
    ("a.bin", b"\x01\x02", 2, "needs an address"),
    ("a.bin", b"", 1, "empty"),
], ids=["checksum", "no-end", "cut-utf-16", "html", "elf", "no-address", "empty"])
def test_an_image_is_checked_before_anything_is_sent(tmp_path, name, content, status, cause):
    (tmp_path / name).write_bytes(content)
    assert cause in cantalk("absent0", "--node", 5, "flash", tmp_path / name, status=status).stderr


def test_an_output_that_cannot_be_written_is_refused_before_the_read(tmp_path):
    done = cantalk("absent0", "--node", 5, "read", 0, 2, "-o", tmp_path / "no" / "file", status=1)
    assert "cannot write" in done.stderr
