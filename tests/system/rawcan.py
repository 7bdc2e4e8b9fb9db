"""A raw CAN socket for long runs: it holds every frame until it is read, with the kernel's time."""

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


class Frame(NamedTuple):
    time: float  # on the clock of time.time()
    text: str  # as cansend writes it


def _pack(text):
    name, data = text.split("#")
    identifier = int(name, 16) | (socket.CAN_EFF_FLAG if len(name) > 3 else 0)
    if data == "R":
        return FRAME.pack(identifier | socket.CAN_RTR_FLAG, 0, b"")
    return FRAME.pack(identifier, len(data) // 2, bytes.fromhex(data))


def _unpack(raw):
    identifier, length, data = FRAME.unpack(raw)
    digits = 8 if identifier & socket.CAN_EFF_FLAG else 3
    payload = "R" if identifier & socket.CAN_RTR_FLAG else data[:length].hex().upper()
    return f"{identifier & socket.CAN_EFF_MASK:0{digits}X}#{payload}"


class RawCan:
    """It sees neither error frames nor its own."""

    def __init__(self, interface):
        self._socket = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
        for option, value in ((SO_TIMESTAMP, 1), (SO_SNDBUFFORCE, 16 << 20),
                              (SO_RCVBUFFORCE, 16 << 20)):
            self._socket.setsockopt(socket.SOL_SOCKET, option, value)
        self._socket.bind((interface,))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._socket.close()

    def send(self, *frames):
        for frame in frames:
            self._socket.send(_pack(frame))

    def _next(self, timeout):
        if not select.select([self._socket], [], [], timeout)[0]:
            return None
        raw, [(_, _, stamp)], _, _ = self._socket.recvmsg(FRAME.size, STAMP_SPACE)
        seconds, microseconds = TIMEVAL.unpack(stamp)
        return Frame(seconds + microseconds / 1e6, _unpack(raw))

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
