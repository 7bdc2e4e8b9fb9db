"""The rows about waiting: how long the daemon takes to come back, and to load a profile."""

import contextlib
import time
from pathlib import Path

from support import wait_for
from support.usage import cpu_seconds

from . import rigs
from .table import Row, under

WAITING_SECONDS = 5


def start(stack, *commands):
    sim = rigs.start_simulator(stack, *commands)
    began = time.monotonic()
    bridge = rigs.start_bridge(stack, sim, "can.bitrate=125k")
    return sim, bridge, time.monotonic() - began


def seconds(*steps):
    began = time.monotonic()
    for step in steps:
        step()
    return time.monotonic() - began


def outage(sim, bridge, what, fault, cure):
    """Each fault strikes just after bring-up, when the next probe is furthest away."""
    down = seconds(lambda: sim.command(fault), lambda: bridge.wait_link("down"))
    yield Row(f"{what}: link down, s", down, under(2))
    before = cpu_seconds(bridge.process.pid)
    time.sleep(WAITING_SECONDS)
    busy = (cpu_seconds(bridge.process.pid) - before) / WAITING_SECONDS
    yield Row(f"{what}: waiting, % of a core", 100 * busy, under(1))
    up = seconds(lambda: sim.command(cure), lambda: bridge.wait_link("up"))
    yield Row(f"{what}: back and bridging, s", up, under(3))


def reboot(sim, bridge):
    def link_ups():
        return bridge.log().count("link up")

    before = link_ups()
    time_taken = seconds(lambda: sim.command("reboot quiet"),
                         lambda: wait_for(lambda: link_ups() > before))
    assert sim.status()["can.bitrate"] == 125000, "the wanted settings are not back"
    return time_taken


def recovery():
    with contextlib.ExitStack() as stack:
        sim, bridge, found = start(stack, "preset serial.baud 9600", "preset can.forward 2")
        yield Row("start, module at 9600 baud, s", found, under(3))
        yield from outage(sim, bridge, "unplug", "unplug", "plug")
        yield from outage(sim, bridge, "power cut", "power off", "power on")
        yield Row("silent reboot to 9600 baud, s", reboot(sim, bridge), under(5))
    with contextlib.ExitStack() as stack:
        sim, bridge, _ = start(stack, "preset serial.baud 57600")
        yield Row("silent reboot at 57600 baud, s", reboot(sim, bridge), under(5))


def profile():
    lines = ["lin.schedule = " + " ".join(f"{slot}:100" for slot in range(50))]
    for frame in range(64):
        lines += [f"lin.frame.{frame}.{key}"
                  for key in ("data = 0102030405060708", "checksum = enhanced", "publish = on")]
    with contextlib.ExitStack() as stack:
        _, bridge, _ = start(stack)
        file = Path(bridge.socket).with_suffix(".ini")
        file.write_text("\n".join(lines))
        yield Row("load 50 slots and 64 frames, s",
                  seconds(lambda: bridge.ctl("load", file, check=True)), under(2))
        yield Row("dump them, s", seconds(lambda: bridge.ctl("dump", check=True)), under(2))


ROWS = {row.__name__: row for row in (recovery, profile)}
