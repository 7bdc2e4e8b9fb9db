"""The LIN side of a soak round in which the daemon runs a table, with diagnostics beside it."""

import itertools
from pathlib import Path

from support import wait_for
from support.soak_rules import check_table

LDF = Path(__file__).parent / "data" / "soak.ldf"
SLAVES = [f"ldf {LDF}", "answer Unit 22 echo", "slave 22#0000 checksum=enhanced counter=0"]


class Table:
    """Writes numbered data for the sporadic frame, and sends numbered requests of two frames."""

    def __init__(self, bridge, sim, socket):
        self.bridge, self.sim, self.socket = bridge, sim, socket
        self._numbers = itertools.count(1)
        self.orders, self.requests, self.answered = [], [], 0
        loaded = bridge.ctl("load", LDF, "--schedule", "Soak")
        assert loaded.returncode == 0, loaded.stderr
        assert bridge.status()["lin.scheduler"] == "daemon"
        self.stop()

    def start(self):
        self.orders, self.requests, self.answered = [], [], 0
        self.bridge.request("lin schedule Soak")

    def stop(self):
        self.bridge.request("lin schedule off")

    def write(self):
        self.orders.append(f"021#{next(self._numbers):016X}")
        self.socket.send(self.orders[-1])
        return 0.15

    def diagnose(self):
        """A transfer may fail under faults, but never succeed with another one's response."""
        request = b"\x22" + next(self._numbers).to_bytes(4, "big") + bytes(range(4))
        self.requests.append(f"03C#0A1009{request[:5].hex().upper()}")
        done = self.bridge.ctl("lin", "diag", "Unit", *request.hex(" ").split())
        assert done.returncode in (0, 1), done.stderr
        if not done.returncode:
            expected = (b"\x62" + request[1:]).hex(" ").upper()
            assert expected in done.stdout, f"the request {request.hex()} gave {done.stdout}"
            self.answered += 1
        return 0.05

    def _is_answered(self):
        before = self.answered
        self.diagnose()
        return self.answered > before

    def _runs_as_written(self):
        return [entry.frame[:3] for entry in self.sim.log("lin")[-6:]] == ["020", "022"] * 3

    def finish(self):
        """Once the faults are over, diagnostics and the table must work without any help."""
        wait_for(self._is_answered, "a diagnostic response")
        wait_for(self._runs_as_written, "the table to run as written", interval=0.03)
        self.stop()

    def check(self, traffic):
        check_table(traffic, self.orders, self.requests)
