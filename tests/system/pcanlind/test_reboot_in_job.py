"""A module that reboots without a word while a frame's data is being stored."""

from support import wait_for
from support.second_rig import send_at_once

pytest_plugins = ["support.second_rig"]

STORE_DATA = 0xA9


def test_job_writes_nothing_more_to_the_rebooted_module(start):
    model, bridge = start("lin.frame.0x21.length=8", flashed={"baud": 57600}, banner=False)
    lengths_at_next_write = []

    def note(serve):
        lengths_at_next_write.append(model.ram["lengths"][0x21])
        serve()

    model.instead_of(STORE_DATA, lambda serve: (model.reboot(), model.instead_of(STORE_DATA, note)))
    assert send_at_once(bridge, ["send lin 00000061#0102030405060708"]) == ["link"]
    assert bridge.counters()["bridge.link.reboots"] == 1
    bridge.wait_link("up")
    bridge.request("send lin 00000061#0102030405060708")
    assert wait_for(lambda: lengths_at_next_write) == [8]
