"""A second model of the module, written from the protocol document without sight of pcanlin-sim.

Each field of Reading is another way in which a real module may differ from the simulator.

    with Model(switch_reply="new") as model, Bridge(short_tmp, model.path) as bridge:
        bridge.request("send can 123#0A")
        assert model.can_sent == ["123#0A"]
"""

import contextlib
import copy
import os
import select
import termios
import threading
import time
import tty
from collections import deque
from dataclasses import dataclass, field
from functools import reduce
from itertools import takewhile
from operator import xor

STX = 0x02
BANNER = b"PCAN-LIN Ver. 02.02.01 HS-CAN/01.02.03 (c) PEAK-System Technik GmbH\r\n"
BAUDS = {getattr(termios, f"B{baud}"): baud for baud in (4800, 9600, 19200, 38400, 57600)}

OK, BAD_CHECKSUM, NOT_POSSIBLE, OUT_OF_RANGE, NO_SCHEDULE = 0x00, 0x01, 0x04, 0x05, 0x06
BAD_ARGUMENT, NOT_SUPPORTED, SCHEDULER_RUNS = 0x07, 0x09, 0x0B
LIN_CHECKSUM, LIN_NO_ANSWER, LIN_CONFIGURED = 0x48, 0x4A, 0x4F

# name: the commands that read and write it, its size in a write, and its factory value
REGISTERS = {
    "baud": (0x0B, 0x1F, 2, 38400),
    "can_active": (0x4A, 0x5E, 1, 1),
    "can_bitrate": (0x4B, 0x5F, 2, 0x001C),
    "can_forward": (0x4C, 0x60, 1, 0),
    "can_mask": (0x4D, 0x61, 4, 0xFFFFFFFF),
    "can_code": (0x4E, 0x62, 4, 0),
    "can_offset": (0x4F, 0x63, 4, 0),
    "lin_active": (0x8A, 0x9E, 1, 1),
    "lin_bitrate": (0x8B, 0x9F, 2, 19200),
    "lin_forward": (0x8C, 0xA0, 1, 0),
    "lin_mask": (0x8D, 0xA1, 1, 0xFF),
    "lin_code": (0x8E, 0xA2, 1, 0),
    "master": (0x90, 0xA4, 1, 0),
    "termination": (0x91, 0xA5, 1, 0),
    "timeouts": (0x92, 0xA6, 8, 0x0005_0007_000A_0516),
    "retries": (0x93, 0xA7, 1, 0),
    "autobaud": (0x9A, 0xAA, 1, 1),
    "activation": (0x9D, 0xAD, 4, 0x7F0),
}

# name: the commands that read and write it, the bits for each ID, and the selector of a single ID
TABLES = {
    "publish": (0x8F, 0xAE, 1, 1),
    "lengths": (0x9B, 0xAB, 4, 4),
    "enhanced": (0x9C, 0xAC, 1, 1),
}

FIXED_ANSWERS = {
    0x18: bytes(6), 0x58: bytes(8), 0x98: bytes(14), 0xC0: b"02.02.01 HS-CAN", 0xC1: b"01.02.03",
    **dict.fromkeys((0x16, 0x17, 0x56, 0x57, 0x96, 0x97), bytes(2)),
    **dict.fromkeys((0x34, 0x35, 0x37, *range(0xB4, 0xBC)), OK),
}

# LIN's settings, but for the scheduler's switch and what a running schedule needs
LOCKED_BY_SCHEDULER = {0x80, 0x9F, 0xA5, 0xA6, 0xA7, 0xA8, 0xAA, 0xAB, 0xAC}


@dataclass
class Reading:
    paced: bool = False  # bytes take their time on the line; otherwise none
    whole: bool = False  # a message arrives in one piece, so a stall of the model cannot cut it
    unnumbered: bool = False  # every return code has sequence number 0
    errors_overtake: bool = False  # errors have number 0, and pass earlier acknowledgements
    switch_reply: str = "old"  # the rate of the reply to command 00: "old", "new" or "never"
    partial_timeout: bool = True  # half a command is forgotten after 50 ms
    one_data_slot: bool = False
    data_sets_publish: bool = False
    wrong_length: int = BAD_ARGUMENT  # the answer to A9 with data of another length
    configured_event: float | None = 0.005  # seconds from command 80 to LIN code 0F, or never
    own_answer: str = "error"  # a poll of a published ID: "error", "unreported" or "forwarded"
    init_stops_scheduler: bool = False
    scheduler_locks: bool = False  # LOCKED_BY_SCHEDULER is refused while it runs
    slave_poll: str = "error"  # without master termination: "error", "refused" or "silent"
    reports_retries: bool = False
    echoes: bool = False  # forwards its own frames and headers
    mask_of_29_bits: bool = False
    boot_time: float = 0.05
    banner: bool = True
    refused: dict = field(default_factory=dict)  # control code: return code


def factory_settings():
    return {
        **{name: row[3] for name, row in REGISTERS.items()},
        "publish": [0] * 64, "enhanced": [0] * 64, "lengths": [2] * 32 + [4] * 16 + [8] * 16,
        "schedule": [], "data": {0x3F: b"\xFF" * 8}, "last_data": (0, 0x3F),
    }


def framed(sequence_code, params):
    body = bytes([sequence_code | len(params)]) + params
    return bytes([STX]) + body + bytes([reduce(xor, body)])


def number(params):
    return int.from_bytes(params, "little")


class Model:
    """The module on the pty at .path. flashed holds settings that differ from the factory's."""

    def __init__(self, flashed=(), **reading):
        self._instead = {}
        self.reading = Reading(**reading)
        self.flash = {**factory_settings(), **dict(flashed)}
        self.flash_writes = 0
        self.can_sent, self.lin_sent = [], []
        self.slaves = {}  # LIN ID: (data, whether its checksum is enhanced)
        self.lost_replies = []  # control codes, each of which loses one reply
        self.delay_next_ack = 0  # a CAN acknowledgement waits for this many later replies
        self.lock = threading.RLock()
        self._held, self._timers = [], []
        self._input, self._output = deque(), deque()  # of (time, byte, its possible rates)
        self._command, self._last_byte_at = b"", 0
        self._load(self.flash)
        self._booting = self._stopping = False

        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.path = os.ttyname(self._slave)
        self._thread = threading.Thread(target=self._run)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._stopping = True
        self._thread.join()
        os.close(self._master)
        os.close(self._slave)

    def reboot(self):
        with self.lock:
            self._booting = True
            self._timers.clear()
            self._output.clear()
            self._command = b""
            self._load(self.flash)
            self._after(self.reading.boot_time, self._end_boot)

    def instead_of(self, code, action):
        """Calls action(serve) for the next command with this code. serve() carries it out."""
        self._instead[code] = action

    def receive_can(self, identifier, data):
        """A frame from the CAN bus. The queue towards the host has no limit."""
        extended = identifier > 0x7FF
        with self.lock:
            passes = not (identifier ^ self.ram["can_code"]) & ~self.ram["can_mask"] & 0x1FFFFFFF
            if passes and self.ram["can_forward"] & 0x04 and not self._booting:
                self._send(framed(0x90, bytes([extended << 7 | len(data)])
                                  + identifier.to_bytes(4 if extended else 2, "little") + data))

    def forward_lin(self, params):
        """Sends a LIN message at once. For an action of instead_of()."""
        self._send(framed(0xA0, params))

    def receive_noise(self, noise):
        """Bytes that seem to come from the host."""
        with self.lock:
            self._queue(self._input, noise, [self.baud])

    def _load(self, settings):
        self.ram = copy.deepcopy(settings)
        self.baud = self.ram["baud"]
        self.can_bitrate, self.lin_bitrate = self.ram["can_bitrate"], self.ram["lin_bitrate"]

    def _end_boot(self):
        self._booting = False
        if self.reading.banner:
            self._send(BANNER)

    # The line

    def _after(self, delay, action):
        self._timers.append((time.monotonic() + delay, action))
        self._timers.sort(key=lambda timer: timer[0])

    def _host_baud(self):
        return BAUDS.get(termios.tcgetattr(self._slave)[5], 115200)

    def _queue(self, queue, data, bauds):
        due = max(time.monotonic(), queue[-1][0] if queue else 0)
        for byte in data:
            due += 10 / bauds[-1] if self.reading.paced else 0
            queue.append((due, byte, bauds))

    def _send(self, data):
        self._queue(self._output, data, [self.baud])
        if self.reading.whole:
            due = self._output[-1][0]
            for index in range(-len(data), 0):
                self._output[index] = (due, *self._output[index][1:])

    def _run(self):
        host_baud = self._host_baud()
        while not self._stopping:
            busy = self._input or self._output or self._timers
            select.select([self._master], [], [], 0.0002 if busy else 0.005)
            with self.lock:
                # If this thread was held up, the host may have written first and switched then.
                earlier, host_baud = host_baud, self._host_baud()
                with contextlib.suppress(BlockingIOError):
                    self._queue(self._input, os.read(self._master, 4096),
                                (earlier, host_baud, self._host_baud()))
                while self._timers and self._timers[0][0] <= time.monotonic():
                    self._timers.pop(0)[1]()
                while self._input and self._input[0][0] <= time.monotonic():
                    due, byte, bauds = self._input.popleft()
                    self._take(byte if self.baud in bauds else byte ^ 0x5A, due)
                self._write_due()

    def _write_due(self):
        host_baud, now = self._host_baud(), time.monotonic()
        while self._output and self._output[0][0] <= now:
            piece = [self._output[0]]
            if self.reading.whole:
                piece = takewhile(lambda entry: entry[0] <= now, self._output)
            try:
                written = os.write(self._master, bytes(byte if host_baud in bauds else byte | 0xE0
                                                       for _, byte, bauds in piece))
            except BlockingIOError:
                return
            for _ in range(written):
                self._output.popleft()

    def _take(self, byte, now):
        if self.reading.partial_timeout and now - self._last_byte_at > 0.05:
            self._command = b""
        self._last_byte_at = now
        if self._booting or (not self._command and byte != STX):
            return
        command = self._command = self._command + bytes([byte])
        if len(command) < 4 or len(command) < 4 + (command[1] & 0x0F):
            return
        self._command = b""
        if reduce(xor, command[1:]):
            self._reply(0, None, BAD_CHECKSUM)
        else:
            self._serve(command[1] & 0x70, command[2], command[3:-1])

    def _reply(self, sequence, code, answer):
        if code in self.lost_replies:
            self.lost_replies.remove(code)
            return
        overtakes = self.reading.errors_overtake
        if isinstance(answer, int):
            if self.reading.unnumbered or (answer != OK and overtakes):
                sequence = 0
            overtakes &= answer == OK
            answer = bytes([answer])
        reply = framed(sequence, answer)
        if code == 0x41 and self.delay_next_ack and not self._held:
            self._held.append(reply)
            return
        if overtakes:
            self._after(0.003, lambda baud=self.baud: self._queue(self._output, reply, [baud]))
        else:
            self._send(reply)
        if self._held:
            self.delay_next_ack -= 1
            if not self.delay_next_ack:
                self._send(self._held.pop())

    # The commands

    def _serve(self, sequence, code, params):
        if code in self._instead:
            self._instead.pop(code)(lambda: self._serve(sequence, code, params))
            return
        if code in self.reading.refused:
            self._reply(sequence, code, self.reading.refused[code])
        elif self.reading.scheduler_locks and self.ram["master"] and code in LOCKED_BY_SCHEDULER:
            self._reply(sequence, code, SCHEDULER_RUNS)
        elif code == 0x00:
            if self.reading.switch_reply == "old":
                self._reply(sequence, code, OK)
            self.baud = self.ram["baud"]
            if self.reading.switch_reply == "new":
                self._reply(sequence, code, OK)
        elif code == 0xC2:
            self._load(factory_settings())
        elif code == 0xC4:
            self.reboot()
        else:
            self._reply(sequence, code, self._answer(code, params))

    def _answer(self, code, params):
        """A return code, or the bytes of a read."""
        for name, (read, write, size, _) in REGISTERS.items():
            if code == read:
                value = self.ram[name]
                if name == "can_mask" and self.reading.mask_of_29_bits:
                    value &= 0x1FFFFFFF
                return value.to_bytes(max(size, 2), "little")
            if code == write:
                return self._set(name, number(params)) if len(params) == size else BAD_ARGUMENT
        for name, (read, write, bits, single) in TABLES.items():
            if code in (read, write):
                access = self._read_table if code == read else self._write_table
                return access(self.ram[name], bits, single, params)
        handler = {
            0x40: self._init_can, 0x41: self._write_can, 0x80: self._init_lin,
            0x81: self._write_lin, 0x94: self._count_slots, 0x95: self._read_slot,
            0x99: self._read_data, 0xA8: self._add_slot, 0xA9: self._write_data,
            0xB2: self._default_timeouts, 0xB3: self._erase_schedule, 0xC3: self._store,
        }.get(code)
        return handler(params) if handler else FIXED_ANSWERS.get(code, NOT_SUPPORTED)

    def _set(self, name, value):
        if name == "baud" and value not in BAUDS.values():
            return OUT_OF_RANGE
        if name == "lin_bitrate" and not 1000 <= value <= 20000:
            return OUT_OF_RANGE
        if name == "master" and value and not self.ram["schedule"]:
            return NO_SCHEDULE
        self.ram[name] = value
        return OK

    @staticmethod
    def _read_table(table, bits, single, params):
        if params[0] == single:
            return bytes([params[1], table[params[1]]])
        part = table[params[0] * 64 // bits:][:64 // bits]
        return sum(value << i * bits for i, value in enumerate(part)).to_bytes(8, "little")

    @staticmethod
    def _write_table(table, bits, single, params):
        if params[0] != single:
            for i in range(64 // bits):
                table[params[0] * 64 // bits + i] = number(params[1:]) >> i * bits & 2 ** bits - 1
        elif params[2] in (range(1, 9) if bits == 4 else (0, 1)):
            table[params[1]] = params[2]
        else:
            return OUT_OF_RANGE
        return OK

    def _init_can(self, params):
        self.can_bitrate = self.ram["can_bitrate"]
        return OK

    def _init_lin(self, params):
        self.lin_bitrate = self.ram["lin_bitrate"]
        if self.reading.init_stops_scheduler:
            self.ram["master"] = 0
        if self.reading.configured_event is not None:
            self._report(self.reading.configured_event, bytes([LIN_CONFIGURED]))
        return OK

    def _count_slots(self, params):
        return bytes([len(self.ram["schedule"]), 0])

    def _read_slot(self, params):
        if not 1 <= params[0] <= len(self.ram["schedule"]):
            return OUT_OF_RANGE
        identifier, milliseconds = self.ram["schedule"][params[0] - 1]
        return milliseconds.to_bytes(2, "little") + bytes([identifier])

    def _add_slot(self, params):
        self.ram["schedule"].append((params[2], number(params[:2])))
        return OK

    def _erase_schedule(self, params):
        self.ram.update(schedule=[], master=0)
        return OK

    def _default_timeouts(self, params):
        return self._set("timeouts", REGISTERS["timeouts"][3])

    def _read_data(self, params):
        status, identifier = self.ram["last_data"]
        data = self.ram["data"][identifier] + b"\xFF" * 8
        return bytes([status, identifier]) + data[:self.ram["lengths"][identifier]]

    def _write_data(self, params):
        status, identifier, data = params[0], params[1], params[2:]
        if len(data) != self.ram["lengths"][identifier]:
            return self.reading.wrong_length
        if self.reading.one_data_slot:
            self.ram["data"].clear()
        if self.reading.data_sets_publish:
            self.ram["publish"][identifier] = status
        self.ram["data"][identifier] = data
        self.ram["last_data"] = (status, identifier)
        return OK

    def _store(self, params):
        self.flash = copy.deepcopy(self.ram)
        self.flash_writes += 1
        return OK

    def _write_can(self, params):
        size, digits = (4, 8) if params[0] & 0x80 else (2, 3)
        payload = "R" if params[0] & 0x40 else params[1 + size:].hex().upper()
        self.can_sent.append(f"{number(params[1:1 + size]):0{digits}X}#{payload}")
        if self.reading.echoes and self.ram["can_forward"] & 0x04:
            self._after(0, lambda: self._send(framed(0x90, params)))
        return OK

    def _write_lin(self, params):
        identifier, is_poll = params[0] & 0x3F, params[0] & 0x80
        if self.ram["master"]:
            return SCHEDULER_RUNS
        if is_poll and not self.ram["termination"] and self.reading.slave_poll != "error":
            return NOT_POSSIBLE if self.reading.slave_poll == "refused" else OK
        if not is_poll and len(params) - 1 != self.ram["lengths"][identifier]:
            return BAD_CHECKSUM
        self.lin_sent.append(f"{identifier:02X}#{'R' if is_poll else params[1:].hex().upper()}")
        if self.reading.echoes:
            self._report(0, bytes([identifier]) + params[1:])
        if is_poll:
            self._poll(identifier)
        return OK

    def _poll(self, identifier):
        if self.ram["publish"][identifier] and self.reading.own_answer != "error":
            data = self.ram["data"].get(identifier, b"") + b"\xFF" * 8
            if self.reading.own_answer == "forwarded":
                self._report(0.004 * self.reading.paced,
                             bytes([0x80 | identifier]) + data[:self.ram["lengths"][identifier]])
            return
        if identifier not in self.slaves or not self.ram["termination"]:
            tries = 1 + self.ram["retries"]
            for attempt in range(1 if self.reading.reports_retries else tries, tries + 1):
                self._report(attempt * 0.007, bytes([LIN_NO_ANSWER]))
            return
        data, enhanced = self.slaves[identifier]
        fits = (len(data), enhanced) == (self.ram["lengths"][identifier],
                                         self.ram["enhanced"][identifier])
        self._report(0.004 * self.reading.paced,
                     bytes([0x80 | identifier]) + data if fits else bytes([LIN_CHECKSUM]))

    def _report(self, delay, params):
        def forward():
            needed = 0x84 if params[0] & 0x40 else 0x04
            if self.ram["lin_forward"] & needed == needed:
                self._send(framed(0xA0, params))
        self._after(delay + 0.01 * self.reading.errors_overtake, forward)
