"""lin diag, identify, sleep and wake, against the simulator's diagnostic nodes."""

import json

import pytest

from support import DEADLINE, wait_for
from support.rig import Rig

pytest_plugins = ["support.rig"]

LONG = bytes([0x62, 0xF1, 0x90, *(offset % 256 for offset in range(3, 300))])


@pytest.fixture
def bus(short_tmp):
    with Rig(short_tmp, "preset lin.termination 1",
             "node 0x0A supplier=0x1234 function=0x5678 variant=9",
             "answer 0x0A 22F190 62F190 length=300", "answer 0x0A 2201 620102") as rig:
        yield rig


def requests(sim):
    return [frame[4:] for frame in sim.sent("lin") if frame.startswith("03C#")]


def test_identify_asks_the_wildcard_or_a_nad_as_people_type_it(bus):
    assert bus.ctl("lin", "identify") == "nad=0x0A\nsupplier=0x1234\nfunction=0x5678\nvariant=9\n"
    for nad in ("10", "0x0a", "0A"):
        assert bus.ctl.json("lin", "identify", nad, "--no-wake") == {
            "nad": 10, "supplier": 0x1234, "function": 0x5678, "variant": 9}
    assert requests(bus.sim) == ["7F06B200FF7FFFFF"] + ["0A06B200FF7FFFFF"] * 3


def test_two_nodes_that_answer_the_wildcard_are_told_apart_by_nad(bus):
    bus.sim.command("node 0x0B variant=2")
    assert "(give one NAD)" in bus.ctl.fails("lin", "identify")
    assert bus.ctl.values("lin", "identify", "11")["variant"] == "2"


def test_a_response_of_300_bytes_arrives_whole(bus):
    assert bus.ctl.json("lin", "diag", "0x0A", "22", "0xf1,0x90") == {
        "nad": 10, "length": 300, "data": LONG.hex().upper()}
    assert requests(bus.sim) == ["0A0322F190FFFFFF"]


def test_the_frames_of_a_long_request_keep_their_gap(bus):
    bus.sim.command("answer 0x0A 2E echo")
    reply = bus.ctl.values("lin", "diag", "--gap", "80", "10", "2E0102030405060708090A0B")
    assert reply["data"] == "6E 01 02 03 04 05 06 07 08 09 0A 0B"
    assert requests(bus.sim) == ["0A100C2E01020304", "0A2105060708090A", "0A220BFFFFFFFFFF"]
    first, second, third = (entry.time for entry in bus.sim.log("lin") if "03C#" in entry.frame)
    assert min(second - first, third - second) > 0.06


@pytest.mark.parametrize("fault, message", [
    ("bad-sequence=3", "node 0x0A: wrong sequence number 4, expected 3, after 17 of 300 bytes"),
    ("stop-after=2", "node 0x0A fell silent after 11 of 300 bytes"),
    ("silent=on", "no response from NAD 0x0A"),
])
def test_a_faulty_node_gives_a_clear_error_and_one_request(bus, fault, message):
    bus.sim.command(f"node 0x0A {fault}")
    assert message in bus.ctl.fails("lin", "diag", "--timeout", "100", "0x0A", "22F190")
    assert len(requests(bus.sim)) == 1


def test_response_pending_extends_the_time(bus):
    bus.sim.command("node 0x0A delay=1000")
    bus.sim.command("slave 3D#0A037F2278FFFFFF")
    with bus.ctl.start("lin", "diag", "--no-wake", "--timeout", "100", "0x0A", "2201") as client:
        wait_for(lambda: sum("7F2278" in entry.frame for entry in bus.sim.log("lin")) > 1)
        bus.sim.command("slave 3D#R")
        assert b"data=62 01 02\n" in client.communicate(timeout=DEADLINE)[0]


def test_another_nodes_response_is_not_taken(bus):
    bus.sim.command("slave 3D#0B03620102FFFFFF")
    assert "no response from NAD 0x0A" in bus.ctl.fails("lin", "diag", "-t", "100", "10", "2201")


def test_a_negative_response_is_a_failure_with_its_name(bus):
    bus.sim.command("answer 0x0A 2E 7F2E33")
    assert "refused service 0x2E: securityAccessDenied (0x33)" in bus.ctl.fails(
        "lin", "diag", "10", "2E00")
    done = bus.ctl.run("--json", "lin", "diag", "10", "99")
    refusal = json.loads(done.stdout)
    assert (done.returncode, refusal["error"], refusal["code"], refusal["name"]) == (
        1, "negative", 0x11, "serviceNotSupported")


def test_silence_is_success_where_no_response_is_due(bus):
    bus.sim.command("answer 0x0A 3E silent")
    assert bus.ctl.json("lin", "diag", "7E", "3E00") == {}
    assert bus.ctl.json("lin", "diag", "-t", "100", "0x0A", "3E80") == {}
    assert requests(bus.sim) == ["7E023E00FFFFFFFF", "0A023E80FFFFFFFF"]


def test_a_request_whose_acknowledgement_is_lost_is_not_repeated(bus):
    bus.sim.command("fault lose-ack only=lin")
    assert "may or may not" in bus.ctl.fails("lin", "diag", "--no-wake", "10", "2201")
    assert len(requests(bus.sim)) == 1


def test_two_clients_take_turns(bus):
    with bus.ctl.start("lin", "diag", "10", "22F190") as first:
        wait_for(lambda: requests(bus.sim))
        assert bus.ctl.values("lin", "diag", "10", "2201")["data"] == "62 01 02"
        assert LONG.hex(" ").upper().encode() in first.communicate(timeout=DEADLINE)[0]


def test_a_sleeping_bus_is_woken_by_wake_and_by_a_request(bus):
    bus.sim.command("slave 10#1122")
    assert bus.ctl("lin", "sleep") == ""
    assert bus.sim.wait_sent("lin", 1) == ["03C#00FFFFFFFFFFFFFF"]
    assert bus.ctl.json("lin", "wake") == {}
    assert bus.ctl.values("send", "lin", "10#R")["data"] == "11 22"
    bus.ctl("lin", "sleep")
    assert bus.ctl.values("lin", "identify")["nad"] == "0x0A"


def test_every_setting_in_the_way_is_named_before_anything_is_sent(rig):
    rig.ctl("load", "-", stdin="[lin]\nschedule = 1:50\nmaster = on\nfilter-mask = 0\n"
            "[lin.frame.0x3C]\nlength = 4\n[lin.frame.0x3D]\nchecksum = enhanced\npublish = on\n")
    message = rig.ctl.fails("lin", "identify")
    for cure in ("termination master", "filter-mask 0xFF", "frame.0x3C.length 8",
                 "frame.0x3D.checksum classic", "frame.0x3D.publish off"):
        assert f"(set lin.{cure})" in message
    assert "(set lin.frame.0x3C.length 8)" in rig.ctl.fails("lin", "sleep")
    assert "(set lin.termination master)" in rig.ctl.fails("lin", "wake")
    assert rig.bridge.fates("lin") == {}


@pytest.mark.parametrize("arguments, message", [
    (["diag", "0", "22"], "use lin sleep"),
    (["diag", "256", "22"], "the NAD must be"),
    (["diag", "-1", "22"], "the NAD must be"),
    (["diag", "1", "22F"], "must be hex bytes"),
    (["diag", "1", ""], "must be hex bytes"),
    (["diag", "1", "00" * 4096], "at most 4095 bytes"),
    (["diag", "0x7E", "00" * 7], "at most 6 bytes"),
    (["diag", "--timeout", "0", "1", "22"], "--timeout must be 1 to"),
    (["identify", "0x7E"], "no node responds"),
    ([], "lin needs one of: signal watch scan"),
], ids=lambda value: str(value)[:30])
def test_wrong_usage_is_explained(shared_rig, arguments, message):
    assert message in shared_rig.ctl.fails("lin", *arguments, status=2)
