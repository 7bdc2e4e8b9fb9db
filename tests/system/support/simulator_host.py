"""The host's end of the serial line, for the simulator's own tests."""

import os
import select
import termios
import time
import tty
from contextlib import contextmanager
from functools import reduce
from operator import xor

from support import DEADLINE
from support.simulator import Simulator

ACK = "02 01 00 01"
BANNER = b"PCAN-LIN Ver. 02.02.01 HS-CAN/01.01.01 (c) PEAK-System Technik GmbH\r\n".hex(" ").upper()


class Host:
    """Writes and reads hex, such as "02 00 0B 0B"."""

    def __init__(self, path, baud=38400):
        self.fd = os.open(path, os.O_RDWR | os.O_NOCTTY)
        tty.setraw(self.fd)
        self.set_baud(baud)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        os.close(self.fd)

    def set_baud(self, baud):
        settings = termios.tcgetattr(self.fd)
        settings[4] = settings[5] = getattr(termios, f"B{baud}")
        termios.tcsetattr(self.fd, termios.TCSANOW, settings)

    def write(self, text):
        data = bytes.fromhex(text)
        assert os.write(self.fd, data) == len(data)

    def read(self, count):
        data = b""
        deadline = time.monotonic() + DEADLINE
        while len(data) < count:
            ready, _, _ = select.select([self.fd], [], [], max(0, deadline - time.monotonic()))
            assert ready, f"only {len(data)} of {count} bytes came: {data[-40:].hex(' ')}"
            data += os.read(self.fd, count - len(data))
        return data.hex(" ").upper()

    def message(self):
        start = self.read(2)
        return f"{start} {self.read(int(start[-1], 16) + 1)}"

    def expect(self, text):
        assert self.read(len(text.split())) == text

    def expect_nothing(self):
        """Messages keep their order, so an answer that comes first shows that none was waiting."""
        assert self.exchange("02 70 C1 B1") == "02 78 30 31 2E 30 31 2E 30 31 79"

    def exchange(self, text):
        self.write(text)
        return self.message()

    def call(self, text):
        """Frames a control code and its parameters, and returns the reply's parameters."""
        body = bytes.fromhex(text)
        body = bytes([len(body) - 1]) + body
        return self.exchange(f"02 {body.hex()} {reduce(xor, body):02x}")[6:-3]

    def do(self, *commands):
        for command in commands:
            assert self.call(command) == "00", command


@contextmanager
def connected(folder, *commands, **options):
    """Gives a simulator and a host on its line."""
    with Simulator(folder, *commands, **options) as sim:
        with Host(sim.link, sim.status()["serial.baud"]) as host:
            yield sim, host
