"""A test's own end of a SocketCAN interface, with frames as cansend writes them."""

import contextlib
import subprocess

from support import running, wait_for
from support.rawcan import RawCan


def numbered(count, ident="123", first=0):
    """The frames of the simulator's "stream can 123#0000000000000000"."""
    return [f"{ident}#{n.to_bytes(8, 'little').hex().upper()}" for n in range(first, first + count)]


class Wire(RawCan):
    """Sees what others write to the interface, error frames included, without the times."""

    def __init__(self, interface):
        super().__init__(interface, errors=True)

    def receive(self, count=1):
        return [frame.text for frame in super().receive(count)]


@contextlib.contextmanager
def candump(interface, *options):
    """A candump that is listening by the time that the block starts. Gives its output."""
    def listeners():
        with open("/proc/net/can/rcvlist_all") as table:
            return sum(line.split()[:1] == [interface] and "raw" in line for line in table)

    before = listeners()
    with running("candump", *options, f"{interface},0:0,#FFFFFFFF", stdout=subprocess.PIPE,
                 text=True) as process:
        wait_for(lambda: listeners() > before, "candump to listen")
        yield process.stdout
