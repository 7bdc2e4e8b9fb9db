"""pcanlinctl decode explains recorded serial traffic, with no daemon."""

import random

import pytest

from support.ctl import Ctl

EXCHANGE = "02 10 4B 5B 02 12 1C 00 0E"
EXPLAINED = ("0 > 02 10 4B 5B | read the CAN bit rate |\n"
             "4 < 02 12 1C 00 0E | reply to 0: read the CAN bit rate | can.bitrate=500000\n")


def decode(text, *options):
    return Ctl().objects("decode", *options, stdin=text)


def pairs(text):
    """For each reply, the offset of its request."""
    return [item.get("request", {}).get("offset") for item in decode(text)
            if item["name"] == "reply"]


@pytest.mark.parametrize("recording", [
    EXCHANGE,
    bytes.fromhex(EXCHANGE),
    "0x02,0x10,0x4B,0x5B,\n0x02,0x12,0x1C,0x00,0x0E",
    "02104b5b02121c000e",
    "00000000  02 10 4b 5b 02 12 1c 00  0e                       |..K[.....|\n00000009\n",
    "> 02 10 4B 5B\n< 02 12 1C 00 0E\n",
    "# bench\r\n\r\n>02104B5B # ask\r\n<02 12\r\n 1C 00 0E".encode("utf-16"),
    "12:00:01.5 TX: 02 10 4B 5B\n[12:00:01.6] rx 02 12 1C 00 0E\n",
    "> 2026/12/21 07:00:00.000123  length=4 from=0 to=3\n 02 10 4b 5b\n"
    "< 2026/12/21 07:00:00.002000  length=5 from=0 to=4\n 02 12 1c 00 0e\n",
    "(1766300000.123456) > 02 10 4B 5B | read the CAN bit rate |\n"
    "(1766300000.125012) < 02 12 1C 00 0E | reply | can.bitrate=500000\n",
    EXPLAINED,
], ids=["hex", "binary", "c", "packed", "hexdump", "marks", "utf-16", "tx-rx", "socat", "trace",
        "own output"])
def test_every_spelling_gives_the_same_explanation(recording):
    assert Ctl()("decode", stdin=recording) == EXPLAINED


def test_bytes_come_from_arguments_or_from_a_file(tmp_path):
    (tmp_path / "capture").write_bytes(bytes.fromhex(EXCHANGE))
    for arguments in (EXCHANGE.split(), [EXCHANGE], [tmp_path / "capture"]):
        assert Ctl()("decode", *arguments) == EXPLAINED


def test_the_columns_line_up_on_a_terminal():
    _, screen = Ctl().on_terminal("decode", EXCHANGE)
    request, reply = screen.splitlines()
    assert (request.index("|"), request.rindex("|")) == (reply.index("|"), reply.rindex("|"))
    assert "| reply to 0 " in reply


def test_a_captured_poll_is_explained():
    items = decode("02 01 81 81 01  02 01 00 01  02 A9 81 12 34 56 78 9A BC DE FF 27  02 A1 4A EB")
    assert [(item["direction"], item["name"], item["meaning"]) for item in items] == [
        ("to-module", "send a LIN frame or header", "001#R"),
        ("to-host", "reply", "OK"),
        ("to-host", "LIN frame", "001#123456789ABCDEFF"),
        ("to-host", "LIN error", "0A: no slave answered"),
    ]
    assert items[1]["request"] == {"offset": 0, "name": "send a LIN frame or header"}


def test_a_frame_may_be_split_by_the_other_direction():
    items = decode("< 02 A1\n> 02 10\n< 4A EB\n> 4B 5B\n")
    assert [(item["offset"], item["bytes"]) for item in items] == [(0, "02A14AEB"), (2, "02104B5B")]


@pytest.mark.parametrize("recording, offsets", [
    ("02 10 4B 5B 02 20 8B AB 02 12 1C 00 0E 02 22 00 4B 69", [0, 4]),
    ("02 10 4B 5B 02 20 8B AB 02 22 00 4B 69 02 12 1C 00 0E", [4, None]),
    ("02 10 4B 5B 02 01 01 00", [0]),
    ("02 00 C2 C2 02 00 40 40 02 01 00 01", [4]),
    ("02 00 40 40 02 00 4B 4B 02 02 1C 00 1E", [4]),
], ids=["window", "lost reply", "error without a number", "never answered", "by shape"])
def test_replies_find_their_requests(recording, offsets):
    assert pairs(recording) == offsets


def test_damage_is_marked_by_offset_and_the_frames_around_it_are_kept():
    items = decode("FF FE 02 00 4B 4B 02 02 1F 00 96 0B 02 00 8B 8B 02 04 61 FF")
    assert [(item["offset"], item["damaged"], item["meaning"]) for item in items] == [
        (0, True, "2 bytes outside any valid frame"),
        (2, False, ""),
        (6, True, "the checksum is 0B, and should be 8B"),
        (12, False, ""),
        (16, True, "a frame that is cut off after 4 bytes"),
    ]


def test_a_named_direction_settles_bytes_that_read_both_ways():
    both = "02 01 A7 A6 00"
    assert [item["meaning"] for item in decode(both)] == ["lin.retries=166"]
    assert [item["name"] for item in decode(both, "--direction", "to-host")] == ["reply", "damaged"]


def test_the_banner_after_a_reset_is_text_and_not_damage():
    reset, banner = decode(b"\x02\x00\xC4\xC4PCAN-LIN Ver. \x1b[2J\r\n")
    assert reset["name"] == "reboot the module"
    assert (banner["direction"], banner["damaged"], banner["meaning"]) == (
        "to-host", False, r"PCAN-LIN Ver. \x1B[2J")


def test_every_byte_of_any_stream_is_shown_once():
    chance = random.Random(1)
    frames = [bytes.fromhex(text) for text in ("02104B5B", "02121C000E", "02A14AEB", "0202")]
    stream = b"".join(chance.choice(frames + [chance.randbytes(chance.choice((1, 3, 300)))])
                      for _ in range(3000))
    items = decode(stream, "--binary")
    assert sum(len(item["bytes"]) // 2 for item in items) == len(stream)
    assert [item["offset"] for item in items] == sorted({item["offset"] for item in items})


@pytest.mark.parametrize("arguments, recording, message", [
    ([], "02 00\n4B 4G\n", ":2: '4G' is not hex"),
    ([], "> 02 00\n\n< 4B 4\x1b\n", r":3: '4\x1B' is not hex"),
    ([], "", "no bytes"),
    (["02", "zz"], "", "'zz' is not hex"),
    (["absent.log"], "", "absent.log: No such file"),
])
def test_input_that_cannot_be_read_names_the_cause(arguments, recording, message):
    assert message in Ctl().fails("decode", *arguments, stdin=recording)
