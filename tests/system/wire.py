"""A test's own end of a SocketCAN interface, with frames as cansend writes them."""

import contextlib
import socket
import struct
import subprocess

from support import DEADLINE, running, wait_for

FRAME = struct.Struct("=IB3x8s")
SO_RCVBUFFORCE = 33
CAN_RAW_ERR_FILTER = 2


def pack(text):
    ident, data = text.split("#")
    can_id = int(ident, 16) | (socket.CAN_EFF_FLAG if len(ident) == 8 else 0)
    if data.startswith("R"):
        return FRAME.pack(can_id | socket.CAN_RTR_FLAG, int(data[1:] or 0), b"")
    return FRAME.pack(can_id, len(data) // 2, bytes.fromhex(data))


def unpack(raw):
    can_id, length, data = FRAME.unpack(raw)
    digits = 8 if can_id & (socket.CAN_EFF_FLAG | socket.CAN_ERR_FLAG) else 3
    ident = f"{can_id & (socket.CAN_ERR_FLAG | socket.CAN_EFF_MASK):0{digits}X}"
    if can_id & socket.CAN_RTR_FLAG:
        return f"{ident}#R{length or ''}"
    return f"{ident}#{data[:length].hex().upper()}"


def numbered(count, ident="123", first=0):
    """The frames of the simulator's "stream can 123#0000000000000000"."""
    return [f"{ident}#{n.to_bytes(8, 'little').hex().upper()}" for n in range(first, first + count)]


class Wire(contextlib.AbstractContextManager):
    """Sees what others write to the interface, error frames included."""

    def __init__(self, interface):
        self.socket = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
        self.socket.setsockopt(socket.SOL_CAN_RAW, CAN_RAW_ERR_FILTER, socket.CAN_ERR_MASK)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 8 << 20)
        self.socket.settimeout(DEADLINE)
        self.socket.bind((interface,))

    def __exit__(self, *exception):
        self.socket.close()

    def send(self, *frames):
        for raw in [pack(frame) for frame in frames]:
            self.socket.send(raw)

    def receive(self, count=1):
        return [unpack(self.socket.recv(FRAME.size)) for _ in range(count)]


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
