"""The three bridges that are compared, each between a socket of the host and one on its bus."""

import contextlib
import io
import itertools
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Callable, NamedTuple, Optional

from support import BUILD, running, wait_for
from support.bridge import Bridge
from support.rawcan import RawCan
from support.simulator import Simulator

from .limits import numbered

PROGRAMS = BUILD / "tests" / "bench"
LIN_SLAVE = "slave 30#00112233445566A5 counter=0"

_numbers = itertools.count()


class Rig(NamedTuple):
    host: RawCan
    bus: RawCan
    stream: Callable  # (identifier, count): numbered frames from the bus that keep the line full
    bridge: Optional[Bridge] = None
    sim: Optional[Simulator] = None


def _ip_link(*arguments):
    subprocess.run(["ip", "link", *arguments], check=True)


def _new_name():
    return f"b{os.getpid() % 100000}-{next(_numbers)}"


def _vcan(stack):
    name = _new_name()
    _ip_link("add", name, "mtu", "16", "up", "type", "vcan")
    stack.callback(_ip_link, "delete", name)
    return name


def _start(stack, name, *arguments):
    """Runs one of the benchmark's programs, and returns the line that says that it is ready."""
    process = stack.enter_context(running(PROGRAMS / name, *arguments, stdout=subprocess.PIPE,
                                          text=True))
    line = process.stdout.readline().strip()
    assert line, f"{name} did not start"
    return line


def start_simulator(stack, *commands, can_bus=None):
    folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="pcl.", dir="/tmp"))
    return stack.enter_context(Simulator(folder, *commands, can_bus=can_bus))


def start_bridge(stack, sim, *settings, **options):
    """A Bridge whose log goes to stderr, and only after a failure."""
    bridge = Bridge(sim.link.parent, sim.link, *settings, **options)

    def stop(kind, error, traceback):
        with contextlib.redirect_stdout(io.StringIO()) as log:
            bridge.__exit__()
        if error:
            os.write(2, log.getvalue().encode())

    stack.push(stop)
    return bridge


def start_stream(sim, identifier, count):
    sim.command(f"stream can {numbered(identifier, 1)[0]} count={count}")


def _module_rig(stack, sim, host, bus, bridge=None):
    return Rig(stack.enter_context(RawCan(host)), stack.enter_context(RawCan(bus)),
               lambda identifier, count: start_stream(sim, identifier, count), bridge, sim)


def pcanlind(stack, latency=0, kind="can"):
    bus = _vcan(stack)
    sim = start_simulator(stack, f"option latency {latency}", LIN_SLAVE, can_bus=bus)
    # A run's frames are written at once, so that the writer is asleep while they are timed.
    bridge = start_bridge(stack, sim, "bridge.queue=4096", "lin.termination=master", vcan=True)
    return _module_rig(stack, sim, getattr(bridge, kind), bus, bridge)


def control(stack, latency=0, kind="can"):
    host, bus = _vcan(stack), _vcan(stack)
    sim = start_simulator(stack, f"option latency {latency}", LIN_SLAVE, "preset serial.baud 57600",
                          "preset can.forward 0x84", "preset lin.forward 0x84",
                          "preset lin.termination 1", can_bus=bus)
    _start(stack, "bench-ideal-host", kind, host, sim.link)
    return _module_rig(stack, sim, host, bus)


def slcand(stack, latency=0):
    host, bus = _new_name(), _vcan(stack)
    tty = _start(stack, "bench-slcan-adapter", bus, str(latency))
    stack.enter_context(running("slcand", "-F", "-o", "-s6", "-S", "57600", tty, host,
                                stdout=subprocess.DEVNULL))
    wait_for(lambda: f" {host}:" in " " + Path("/proc/net/dev").read_text().replace("\n", " "),
             "slcand's interface")
    _ip_link("set", host, "txqueuelen", "4096", "up")
    far = stack.enter_context(RawCan(bus))
    return Rig(stack.enter_context(RawCan(host)), far,
               lambda identifier, count: far.send(*numbered(identifier, count)))
