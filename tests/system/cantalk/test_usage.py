"""What cantalk refuses before it opens the interface, which therefore need not exist."""

import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile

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
    ("--node 5 erase 008000", "write 0x008000 for hex, or 8000 for decimal"),
    ("--node 5 erase 0x8000 0100", "write 0x0100 for hex, or 100 for decimal"),
    ("--node 5 erase 0 2 --sector-size 01000", "--sector-size 01000 looks like hex"),
    ("--node 5 write 008000 0102", "write 0x008000 for hex"),
    ("--node 5 start 008000", "write 0x008000 for hex"),
    ("--node 5 flash 008000 image", "write 0x008000 for hex"),
    ("--node 5 flash image 008000", "write 0x008000 for hex"),
    ("--node 5 flash --address 008000 image", "write 0x008000 for hex"),
    ("--node 010 reset", "write 0x010 for hex, or 10 for decimal"),
    ("--node 5 erase 00A000", "(for hex, write 0x00A000)"),
    ("--node 5 flash 00A000 /dev/null", "(for hex, write 0x00A000)"),
    ("--node 5 read FFFFFFh 2", "2 bytes at 0xFFFFFF"),
    ("--node 5 stop --timeout 2min", "such as 2s or 500ms"),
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


@pytest.mark.parametrize("arguments, warning", [
    ("--node 5 read 008000 2", "the address 008000 looks like hex"),
    ("--node 5 stop -t 1s -t 2s", "--timeout is given twice: '2s' counts"),
    ("--node 05 erase 000007", None),
    ("--node 5 write 8000h 0010 --timeout 0,5s --gap 200us", None),
])
def test_what_is_clear_or_harmless_gets_as_far_as_the_interface(arguments, warning):
    *warnings, failure = cantalk("absent0", *arguments.split(), status=1).stderr.splitlines()
    assert "no such CAN interface" in failure
    assert [warning in line for line in warnings] == ([True] if warning else [])


def zipped(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("firmware.hex", content)
    return packed.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        member = tarfile.TarInfo("firmware.hex")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


TI_TXT = "@8000\r\n31 40 00 03 B2 40 80 5A\r\nq\r\n"
FOREIGN = {
    "gzip": (gzip.compress(HEX.encode()), "a gzip archive; unpack it first"),
    "bzip2": (bz2.compress(HEX.encode()), "a bzip2 archive"),
    "xz": (lzma.compress(HEX.encode()), "an xz archive"),
    "zip": (zipped(HEX), "a zip archive"),
    "tar": (tarred(HEX.encode()), "a tar archive"),
    "ti-txt": (TI_TXT.encode(), "a TI-TXT file"),
    "ti-txt in utf-16": (TI_TXT.encode("utf-16"), "a TI-TXT file"),
    "hex dump": (b"DE AD BE EF", "--format binary"),
    "latin-1": ("// Türsteuerung\nconst char image[] = { 0x31 };\n".encode("latin-1"),
                "--format binary"),
}


@pytest.mark.parametrize("verb", ["flash 0x8000", "write --flash 0x8000 -i"])
@pytest.mark.parametrize("kind", FOREIGN)
def test_a_file_of_another_format_is_flashed_only_when_called_binary(tmp_path, verb, kind):
    content, cause = FOREIGN[kind]
    (tmp_path / "image").write_bytes(content)
    command = ["absent0", "--node", 5, *verb.split(), tmp_path / "image"]
    assert cause in cantalk(*command, status=1).stderr
    assert "no such CAN interface" in cantalk(*command, "--format", "binary", status=1).stderr


@pytest.mark.parametrize("content", [
    random.Random(1).randbytes(4096), b"\xFF" * 64, b"U" * 64, bytes(64), b"AB",
    b"Version 1.0\n" + b"\xFF" * 52, b"Version 1.0\n\0",
], ids=["code", "blank", "pattern", "zeros", "word", "string in blank flash", "C string"])
def test_a_raw_binary_is_not_taken_for_text(tmp_path, content):
    (tmp_path / "image").write_bytes(content)
    done = cantalk("absent0", "--node", 5, "flash", 0, tmp_path / "image", status=1)
    assert "no such CAN interface" in done.stderr


def test_ram_takes_text_with_a_warning_but_no_records(tmp_path):
    (tmp_path / "text").write_text("Hello, node\n")
    (tmp_path / "records").write_text(HEX)
    command = ["absent0", "--node", 5, "write", 0, "-i"]
    warning, failure = cantalk(*command, tmp_path / "text", status=1).stderr.splitlines()
    assert "warning" in warning and "no such CAN interface" in failure
    assert "which go with flash" in cantalk(*command, tmp_path / "records", status=1).stderr
