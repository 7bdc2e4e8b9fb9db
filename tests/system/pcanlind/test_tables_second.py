"""The daemon as the LIN master of the second model, in the document's other readings."""

import pytest

from support import wait_for
from support.ctl import Ctl
from support.roof import ROOF, repeats

pytest_plugins = ["support.second_rig"]

DRIVE = ["10#00FF", "20#R", "30#R", "24#R"]

READINGS = {
    "plain": {},
    "retries": {"reports_retries": True, "flashed": {"retries": 2}, "slave_poll": "refused"},
    "awkward": {"paced": True, "unnumbered": True, "errors_overtake": True, "echoes": True,
                "one_data_slot": True, "scheduler_locks": True, "init_stops_scheduler": True,
                "configured_event": 0.01},
}


def wait_cycles(model, count):
    goal = model.lin_sent.count("24#R") + count
    wait_for(lambda: model.lin_sent.count("24#R") >= goal, f"{count} cycles")
    return list(model.lin_sent)


@pytest.mark.parametrize("reading", READINGS.values(), ids=READINGS)
def test_a_table_runs_with_its_sporadic_frames_and_resolves_a_collision(start, reading):
    model, bridge = start(**reading)
    ctl = Ctl("-S", bridge.socket)
    model.slaves[0x20] = (b"\x05\xFE", True)
    ctl("load", ROOF, "--schedule", "Drive")
    assert repeats(wait_cycles(model, 2), DRIVE)

    ctl("lin", "signal", "Tint=7", "Stop=1")
    assert sorted(frame for frame in wait_cycles(model, 4) if frame not in DRIVE) == [
        "11#FF", "12#07"]

    # Two answers at once look to the module like one of the wrong length.
    model.slaves[0x30] = (b"\x00", True)
    wait_for(lambda: "23#R" in model.lin_sent, "the resolving table")
    sent = list(model.lin_sent)
    assert sent[sent.index("23#R") - 1] == "22#R"

    bridge.stop()
    assert (model.ram["master"], model.ram["retries"]) == (1, model.flash["retries"])
