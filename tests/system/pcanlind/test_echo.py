"""bridge.echo, with a module that forwards its own transmissions."""

import pytest

from support.rig import Rig

FRAMES = ["123#01", "123#01", "1FFFFFFF#0102030405060708", "456#R"]


def monitored(rig, sent, last):
    """What a monitor shows of these frames, which the host sends, up to a frame of another node."""
    with rig.bridge.stream("monitor can") as monitor:
        for frame in sent:
            rig.bridge.request(f"send can {frame}")
        rig.sim.wait_sent("can", len(sent))
        for frame in last, "7FF#":
            rig.sim.command(f"can {frame}")
        return list(iter(lambda: monitor.frames(1)[0], "7FF#"))


@pytest.mark.parametrize("echo, times", [("on", 1), ("off", 2)])
def test_a_frame_shows_once_and_the_same_from_another_node_still_shows(short_tmp, echo, times):
    with Rig(short_tmp, "option echo on", settings=[f"bridge.echo={echo}"]) as rig:
        assert sorted(monitored(rig, FRAMES, "123#01")) == sorted([*FRAMES * times, "123#01"])
        assert rig.bridge.counters()["bridge.can.received"] == 2 + (times - 1) * len(FRAMES)
