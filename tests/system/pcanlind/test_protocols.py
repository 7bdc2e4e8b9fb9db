"""can-utils' own programs through the bridge, with the far end on the simulator's CAN bus."""

import random
import subprocess
from typing import NamedTuple

import pytest

from support import DEADLINE, running, wait_for
from support.bridge import Bridge
from support.rawcan import RawCan
from support.simulator import Simulator

# The line carries a frame of 8 bytes to the host in 2.4 ms, or 2.8 ms with an extended ID.
GAP_MS = 4


class Ends(NamedTuple):
    source: str
    sink: str
    gap_ms: int  # the daemon queues what goes to the bus, but the module has little room


@pytest.fixture(params=["to-bus", "to-host"])
def ends(request, short_tmp, vcan):
    # A busy guest can run a paced sender, and then the simulator, in bursts.
    with Simulator(short_tmp, "option output-buffer 32768", can_bus=vcan) as sim:
        with Bridge(short_tmp, sim.link, vcan=True) as bridge:
            if request.param == "to-bus":
                yield Ends(bridge.can, vcan, 0)
            else:
                yield Ends(vcan, bridge.can, GAP_MS)
            assert set(bridge.fates("can")) <= {"sent"}


def run(*command, **options):
    subprocess.run(command, check=True, timeout=2 * DEADLINE, text=True, **options)


def texts(frames):
    return [frame.text for frame in frames]


def listens(interface, identifier):
    """Whether the kernel has a receiver for this ID on the interface."""
    with open("/proc/net/can/rcvlist_sff") as receivers:
        return any(line.split()[:2] == [interface, identifier] for line in receivers)


@pytest.mark.isotp
def test_an_isotp_message_of_4095_bytes_arrives_whole(ends):
    message = random.Random(1).randbytes(4095)
    # The receiver's flow control sets the pace.
    with running("isotprecv", "-s", "7e8", "-d", "7e0", "-m", f"{ends.gap_ms:x}", ends.sink,
                 stdout=subprocess.PIPE, text=True) as receiver:
        wait_for(lambda: listens(ends.sink, "7e0"), "isotprecv to listen")
        run("isotpsend", "-s", "7e0", "-d", "7e8", ends.source, input=message.hex(" "))
        output, _ = receiver.communicate(timeout=DEADLINE)
    assert bytes.fromhex(output) == message


@pytest.mark.parametrize("kind", [[], ["-e"]], ids=["standard", "extended"])
def test_random_frames_of_cangen_arrive_whole_and_in_order(ends, kind):
    with RawCan(ends.source) as source, RawCan(ends.sink) as sink:
        run("cangen", *kind, "-g", str(ends.gap_ms), "-n", "300", ends.source)
        assert texts(sink.receive(300)) == texts(source.receive(300))
        assert sink.drain(quiet=0.1) == []


def test_a_log_played_by_canplayer_arrives_whole_and_in_order(ends):
    frames = ["000#", "7FF#R", "002#0202020202020202", "00000123#02", "1FFFFFFF#FFFFFFFFFFFFFFFF",
              "12345678#R", *(f"{number:03X}#{number:08X}" for number in range(300))]
    log = "".join(f"({1700000000 + index * ends.gap_ms / 1000:.6f}) can0 {frame}\n"
                  for index, frame in enumerate(frames))
    with RawCan(ends.sink) as sink:
        run("canplayer", f"{ends.source}=can0", input=log)
        assert texts(sink.receive(len(frames))) == frames
        assert sink.drain(quiet=0.1) == []
