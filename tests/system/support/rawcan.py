"""A raw CAN socket that holds every frame until it is read, with the kernel's time."""

import select
import socket
import struct
from typing import NamedTuple

from support import DEADLINE

FRAME = struct.Struct("=IB3x8s")
TIMEVAL = struct.Struct("ll")
STAMP_SPACE = socket.CMSG_SPACE(TIMEVAL.size)

# Python has no names for these.
SO_TIMESTAMP, SO_SNDBUFFORCE, SO_RCVBUFFORCE = 29, 32, 33
CAN_RAW_ERR_FILTER = 2

USUAL_BUFFER = 212992


class Frame(NamedTuple):
    time: float  # on the clock of time.time()
    text: str  # as cansend writes it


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


class RawCan:
    """It does not see its own frames, and error frames only if it is told to."""

    def __init__(self, interface, errors=False):
        self.interface = interface
        self._socket = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
        if errors:
            self._socket.setsockopt(socket.SOL_CAN_RAW, CAN_RAW_ERR_FILTER, socket.CAN_ERR_MASK)
        for option, value in ((SO_TIMESTAMP, 1), (SO_SNDBUFFORCE, 16 << 20),
                              (SO_RCVBUFFORCE, 16 << 20)):
            self._socket.setsockopt(socket.SOL_SOCKET, option, value)
        self._socket.bind((interface,))

    def let_wait(self):
        """Gives it the usual buffer for sending, so that it can be held back."""
        self._socket.setsockopt(socket.SOL_SOCKET, SO_SNDBUFFORCE, USUAL_BUFFER // 2)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._socket.close()

    def send(self, *frames):
        for raw in [pack(frame) for frame in frames]:
            self._socket.send(raw)

    def _next(self, timeout):
        if not select.select([self._socket], [], [], timeout)[0]:
            return None
        raw, [(_, _, stamp)], _, _ = self._socket.recvmsg(FRAME.size, STAMP_SPACE)
        seconds, microseconds = TIMEVAL.unpack(stamp)
        return Frame(seconds + microseconds / 1e6, unpack(raw))

    def receive(self, count):
        """The next count frames."""
        frames = []
        while len(frames) < count:
            frames.append(self._next(DEADLINE))
            assert frames[-1], f"only {len(frames) - 1} frames of {count} arrived"
        return frames

    def drain(self, quiet=0):
        """The frames that wait, and those that follow until none has come for quiet seconds."""
        return list(iter(lambda: self._next(quiet), None))
