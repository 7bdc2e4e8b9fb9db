"""The verbs that act on the module and its buses: pcanlinctl, the daemon and the simulator."""

import json
import re
import subprocess

import pytest

from support import DEADLINE, wait_for
from support.ctl import Ctl, next_line
from support.rig import Rig

pytest_plugins = ["support.rig"]

LOG_LINE = r"\(\d{10}\.\d{6}\) \S+ "


def assert_bridging(rig):
    """Frames pass both ways right now, with no waiting for the link."""
    assert rig.ctl.values("status")["link"] == "up"
    rig.sim.forget("can")
    rig.ctl("send", "can", "123#11")
    assert rig.sim.wait_sent("can", 1) == ["123#11"]
    rig.sim.command("stream can 456#22 period=20 numbered=off")
    assert rig.ctl("monitor", "can", "--count", "1").endswith(" 456#22\n")
    rig.sim.command("stream off")


def test_status_and_counters_have_numbers_in_json(shared_rig):
    status = shared_rig.ctl.json("status")
    assert [status[key] for key in ("link", "baud", "firmware", "can.bitrate", "can.queue")] == [
        "up", 57600, "01.01.01", 500000, 0]
    counters = shared_rig.ctl.json("counters")
    assert {"bridge.can.sent", "module.lin.rx-errors"} <= set(counters)
    assert {type(value) for value in counters.values()} == {int}


def test_send_puts_each_kind_of_frame_on_the_can_bus(rig):
    frames = ["7FF#0211130D0A000102", "1FFFFFFF#", "123#R"]
    for frame in frames:
        assert rig.ctl("send", "can", frame) == ""
    assert rig.sim.wait_sent("can", 3) == frames


@pytest.mark.parametrize("bus, frame, message", [
    ("can", "123", "ID#DATA"), ("can", "800#11", "0 to 7FF"), ("can", "123#" + "00" * 9, "8 data"),
    ("lin", "50#11", "0x10"),
])
def test_a_bad_frame_is_refused_and_not_sent(shared_rig, bus, frame, message):
    done = shared_rig.ctl.run("send", bus, frame)
    assert done.returncode in (1, 2) and message in done.stderr
    assert shared_rig.sim.sent(bus) == []


def test_a_poll_gives_the_answer_or_the_reason(rig):
    rig.ctl("set", "lin.termination", "master")
    rig.sim.command("slave 10#112233")
    assert rig.ctl.json("send", "lin", "10#R3") == {"frame": "010#112233", "data": "112233"}
    done = rig.ctl.run("--json", "send", "lin", "11#R")
    assert (done.returncode, json.loads(done.stdout)["error"]) == (1, "no-answer")


def test_counters_are_reset_one_by_one_or_all_at_once(rig):
    def counted():
        return {name for name, value in rig.ctl.json("counters").items()
                if value and name.startswith(("module.", "bridge.can."))}

    rig.sim.command("errors lin.bit=3 lin.sync=4 serial.rx=5")
    rig.ctl("send", "can", "123#11")
    before = counted()
    assert {"bridge.can.sent", "module.lin.bit-errors", "module.lin.sync-errors"} <= before
    rig.ctl("counters", "reset", "module.lin.bit-errors")
    assert counted() == before - {"module.lin.bit-errors"}
    rig.ctl("counters", "reset")
    assert counted() == set()
    rig.ctl.fails("counters", "reset", "module.can.bus-off")
    rig.ctl.fails("counters", "reset", "nonsense")


@pytest.mark.parametrize("verb", [["flash"], ["raw", "C3"]], ids=" ".join)
def test_flash_stores_the_settings_and_never_the_overrides(short_tmp, verb):
    with Rig(short_tmp, "preset serial.baud 19200", "preset lin.forward 0x01") as rig:
        expected = rig.sim.registers("flash") | {"can.btr": 0x011C, "can.forward": 0x02}
        rig.ctl("set", "can.bitrate", "250k")
        rig.ctl("set", "can.forward", "lin")
        assert rig.sim.counters()["flash.writes"] == 0
        rig.ctl(*verb)
        assert (rig.sim.registers("flash"), rig.sim.counters()["flash.writes"]) == (expected, 1)
        assert_bridging(rig)
        assert rig.ctl.values("status")["baud"] == "57600"


def test_flash_stores_a_baud_rate_and_serial_forwarding_that_the_user_asked_for(rig):
    rig.ctl("set", "serial.baud", "9600")
    rig.ctl("set", "can.forward", "serial")
    assert rig.ctl.values("status")["baud"] == "57600"
    rig.ctl("flash")
    flash = rig.sim.registers("flash")
    assert (flash["serial.baud"], flash["can.forward"], flash["lin.forward"]) == (9600, 0x04, 0)
    rig.ctl("reset")
    assert rig.ctl("get", "serial.baud") == "9600\n"
    assert_bridging(rig)


@pytest.mark.parametrize("verb, bitrate", [
    (["reset"], 9600), (["raw", "C4"], 9600), (["defaults"], 19200), (["raw", "C2"], 19200),
], ids=["reset", "raw C4", "defaults", "raw C2"])
def test_reset_and_defaults_forget_all_but_the_configuration(short_tmp, verb, bitrate):
    with Rig(short_tmp, "preset lin.bitrate 9600", settings=["can.bitrate=125k"]) as rig:
        rig.ctl("set", "lin.retries", "3")
        rig.ctl("set", "can.bitrate", "250k")
        rig.ctl(*verb)
        ram = rig.sim.registers()
        assert (ram["lin.retries"], ram["can.btr"], ram["lin.bitrate"]) == (0, 0x031C, bitrate)
        assert rig.sim.counters()["flash.writes"] == 0
        assert_bridging(rig)


def test_raw_takes_a_code_or_a_whole_frame(shared_rig):
    for spelling in (["4B"], ["0x4b"], ["02", "00", "4B", "4B"]):
        assert shared_rig.ctl.values("raw", *spelling) == {
            "reply": "1C 00", "meaning": "can.bitrate=500000"}
    assert shared_rig.ctl.json("raw", "4B")["reply"] == "1C00"
    assert "does not know this command" in shared_rig.ctl.run("raw", "FF").stderr


def test_raw_leaves_a_right_picture_that_outlasts_a_reboot(rig):
    for command in ("5F 1C 01", "AB 04 10 03", "A9 01 10 11 22 33", "A8 32 00 10", "A7 07"):
        rig.ctl("raw", command)
    expected = {"can.bitrate": "250000", "lin.retries": "7", "lin.schedule": "0x10:50",
                "lin.frame.0x10.length": "3", "lin.frame.0x10.data": "11 22 33"}
    assert expected.items() <= rig.ctl.values("get").items()
    registers = rig.sim.registers()
    rig.reboot_module()
    assert rig.sim.registers() == registers


def test_raw_cannot_take_the_overrides_away(rig):
    for command in ("60 02", "1F 80 25", "00"):
        rig.ctl("raw", command)
    assert (rig.ctl("get", "can.forward"), rig.ctl("get", "serial.baud")) == ("lin\n", "9600\n")
    assert_bridging(rig)


def test_a_trace_explains_the_line_and_decode_reads_it_again(rig):
    with rig.ctl.start("trace") as trace, rig.ctl.start("--json", "trace") as objects:
        lines = [next_line(trace)]  # the daemon's own probe, once the stream runs
        assert set(json.loads(next_line(objects))) == {
            "time", "direction", "bytes", "name", "meaning"}
        rig.ctl("set", "lin.retries", "3")
        while "lin.retries=3" not in lines[-1]:
            lines.append(next_line(trace))
    assert re.fullmatch(r"\(\d+\.\d{6}\) > 02 .1 A7 03 .. \| set the LIN retries \| "
                        r"lin.retries=3\n", lines[-1])
    assert Ctl().objects("decode", stdin="".join(lines))[-1]["meaning"] == "lin.retries=3"


def test_a_stream_ends_with_a_failure_when_the_daemon_does(rig):
    with rig.ctl.start("trace") as trace:
        next_line(trace)
        rig.bridge.stop()
        assert trace.wait(DEADLINE) == 1
        assert b"closed the connection" in trace.stderr.read()


def test_without_a_module_status_says_why_and_other_verbs_fail(rig):
    rig.sim.command("unplug")
    assert wait_for(lambda: rig.ctl.values("status").get("reason"))
    for verb in ("get can.bitrate", "set lin.retries 1", "dump", "flash", "reset", "raw C1"):
        assert json.loads(rig.ctl.run("--json", *verb.split()).stdout)["error"] == "link", verb


def test_canplayer_replays_a_file_saved_from_monitor(short_tmp, vcan):
    frames = ["123#0A0B0C", "1FFFFFFF#", "7FF#R"]
    with Rig(short_tmp, settings=[f"bridge.can={vcan}"]) as rig:
        rig.sim.command("stream can 001# period=100")
        with rig.ctl.start("monitor") as monitor:
            next_line(monitor)
            rig.sim.command("stream off")
            for frame in frames:
                rig.sim.command(f"can {frame}")
            lines = []
            while len(lines) < len(frames):
                line = next_line(monitor)
                assert re.match(LOG_LINE, line)
                lines += [] if line.endswith(" 001#\n") else [line]
        (short_tmp / "saved.log").write_text("".join(lines))
        subprocess.run(["canplayer", "-I", short_tmp / "saved.log"], check=True, timeout=DEADLINE)
        assert rig.sim.wait_sent("can", len(frames)) == frames
