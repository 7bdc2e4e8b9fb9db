"""lin scan on a bus whose slaves are not known."""

import json
import signal

import pytest

from support import DEADLINE, wait_for
from support.rig import Rig

SLAVES = ["slave 00#11 checksum=enhanced", "slave 15#010203", "slave 3B#0102030405060708",
          "slave 22#F1F2F3F4F5F6F7F8 checksum=enhanced"]


@pytest.fixture
def bus(short_tmp):
    with Rig(short_tmp, "preset lin.termination 1", *SLAVES) as rig:
        yield rig


def settings(sim):
    return {key: value for key, value in sim.registers().items() if not key.endswith(".data")}


def test_exactly_the_slaves_are_found_even_asleep_and_the_settings_put_back(bus):
    bus.ctl("lin", "sleep")
    before = settings(bus.sim)
    assert bus.ctl("lin", "scan").splitlines() == [
        "id=0x00 length=1 checksum=enhanced data=11",
        "id=0x15 length=3 checksum=classic data=01 02 03",
        "id=0x22 length=8 checksum=enhanced data=F1 F2 F3 F4 F5 F6 F7 F8",
        "id=0x3B length=8 checksum=classic data=01 02 03 04 05 06 07 08"]
    assert settings(bus.sim) == before
    assert {int(entry.frame[:3], 16) for entry in bus.sim.log("lin")[1:]} == set(range(0x3C))


def test_the_profile_makes_the_slaves_readable(bus):
    bus.ctl("load", "-", stdin=bus.ctl("lin", "scan", "--profile"))
    assert bus.ctl.values("send", "lin", "00#R")["data"] == "11"
    assert bus.ctl.values("send", "lin", "15#R")["data"] == "01 02 03"


def test_a_terminal_shows_progress_and_a_table(bus):
    bus.ctl("set", "lin.frame.0x22.publish", "on")
    status, screen = bus.ctl.on_terminal("lin", "scan")
    assert status == 0 and "Scanning [" in screen and "0x22 was not polled" in screen
    assert "ID    LENGTH  CHECKSUM  DATA\n0x00  1       enhanced  11\n" in screen


def test_ctrl_c_puts_the_settings_back_and_shows_what_was_found(bus):
    before = settings(bus.sim)
    with bus.ctl.start("--json", "lin", "scan") as scan:
        wait_for(lambda: any(entry.frame.startswith("015#") for entry in bus.sim.log("lin")))
        scan.send_signal(signal.SIGINT)
        result = json.loads(scan.communicate(timeout=DEADLINE)[0])
    assert settings(bus.sim) == before
    assert (scan.returncode, result["complete"]) == (1, False)
    assert result["frames"][0] == {"id": 0, "length": 1, "checksum": "enhanced", "data": "11"}


def test_the_termination_and_the_scheduler_are_named_before_anything_is_sent(bus):
    bus.ctl("set", "lin.termination", "slave")
    assert "(set lin.termination master)" in bus.ctl.fails("lin", "scan")
    assert bus.sim.log("lin") == []
    bus.ctl("load", "-", stdin="[lin]\nschedule = 1:50\nmaster = on\ntermination = master\n")
    assert "(set lin.master off)" in bus.ctl.fails("lin", "scan")
