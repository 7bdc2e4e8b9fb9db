"""lin watch: on a terminal, in a pipe and as JSON."""

import contextlib
import fcntl
import os
import pty
import re
import select
import signal
import struct
import termios

from support import DEADLINE, ROOT, running, wait_for
from support.ctl import ScriptedDaemon, next_line

pytest_plugins = ["support.rig"]

DEMO = ROOT / "tools" / "demo.ldf"

STREAM = b"""OK
(10.000000) pcl0-lin 021#787DFC
(10.020000) pcl0-lin 005#R
(10.030000) pcl0-lin 200000A0#00000000000A0000
(10.030000) pcl0-lin 00004005#
(10.090000) pcl0-lin 021#797DFC
(10.100000) pcl0-lin 00000047#01
(10.150000) pcl0-lin 011#0102
(10.200000) pcl0-lin 021#7A7DFD
"""


class Watch(contextlib.ExitStack):
    """lin watch on a pty of a given size."""

    def __init__(self, ctl, *options, rows=24, columns=80):
        super().__init__()
        self.master, slave = pty.openpty()
        self.callback(os.close, self.master)
        self.resize(rows, columns)
        self.process = self.enter_context(running(
            *ctl.command, "lin", "watch", *options, stdin=slave, stdout=slave, stderr=slave,
            env={**os.environ, "TERM": "xterm"}))
        os.close(slave)
        self.output = b""

    def resize(self, rows, columns):
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def screen(self):
        """The latest drawing that is complete."""
        while select.select([self.master], [], [], 0)[0]:
            self.output += os.read(self.master, 65536)
        drawings = self.output.split(b"\x1b[H")[1:-1]
        return re.sub(r"\x1b\[[JK]|\r", "", drawings[-1].decode()) if drawings else ""

    def wait(self, pattern):
        return wait_for(lambda: re.search(pattern, self.screen()), pattern).string


def test_the_table_follows_the_bus_until_ctrl_c(rig):
    rig.sim.command("slave 21#787DF9 checksum=enhanced")
    rig.ctl("load", DEMO, "--schedule", "Normal")
    with Watch(rig.ctl, "--ldf", DEMO) as watch:
        watch.wait(r"0x21  SeatStatus +\d+ +\d+ ms +0  SeatTemperature=20 degC")
        rig.sim.command("slave 21#FF7DF9 checksum=enhanced")
        assert watch.wait("SeatTemperature=no sensor").count("0x21") == 1
        watch.process.send_signal(signal.SIGINT)
        assert watch.process.wait(DEADLINE) == 0


def test_the_table_fits_the_window(short_tmp):
    with ScriptedDaemon(short_tmp / "s") as daemon:
        daemon.replies["monitor"] = STREAM
        with Watch(daemon.ctl, "--ldf", DEMO) as watch:
            assert watch.wait("Occupied=yes").splitlines()[2:] == [
                "0x05                  0        -       1",
                "0x11                  1        -       0  01 02",
                "0x21  SeatStatus      3   100 ms       0  SeatTemperature=21 degC  Supply=12.5 V",
                "                                          Occupied=yes  SeatError=no"]
            watch.resize(24, 50)
            watch.wait(" 0\n      SeatTemperature=21 degC  Supply=12.5 V\n")
            watch.resize(6, 50)
            assert watch.wait("0  SeatTem>\n").count("\n") == 5
            watch.resize(4, 50)
            assert watch.wait("2 more").count("\n") == 3


def test_a_pipe_gets_plain_tables_and_json_has_the_figures(short_tmp):
    with ScriptedDaemon(short_tmp / "s") as daemon:
        daemon.replies["monitor"] = STREAM
        assert daemon.ctl("lin", "watch", "--count", "1") == (
            "Bus errors: 1, the last: no slave answered\n"
            "ID     COUNT   PERIOD  ERRORS  DATA\n"
            "0x05       0        -       1\n"
            "0x11       1        -       0  01 02\n"
            "0x21       3   100 ms       0  7A 7D FD\n\n")
        assert daemon.ctl.json("lin", "watch", "--count", "1") == {
            "errors": 1, "problem": "no slave answered", "frames": [
                {"id": 5, "count": 0, "errors": 1},
                {"id": 0x11, "count": 1, "errors": 0, "time": 10.15, "data": "0102"},
                {"id": 0x21, "count": 3, "errors": 0, "time": 10.2, "data": "7A7DFD",
                 "period-ms": 100}]}


def test_the_end_of_the_daemon_is_a_failure(rig):
    with rig.ctl.start("lin", "watch") as watch:
        assert next_line(watch) == "Bus errors: 0\n"
        rig.bridge.stop()
        assert watch.wait(DEADLINE) == 1
