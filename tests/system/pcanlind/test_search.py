"""When no module answers, the reason says what the port did bring."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

from support import wait_for
from support.bridge import Bridge
from support.ctl import Ctl
from support.simulator import Simulator

CAUSES = {
    "the line is silent": ["power off"],
    "our own bytes come back": ["option loopback on"],
    "bytes arrive at no known rate": ["power off", "chatter 50"],
    "it does not hear us": ["preset can.forward 0x04", "stream can 123#00 period=20",
                            "fault lose-command rate=1"],
}


def test_each_fault_of_the_wiring_has_its_own_words(short_tmp):
    with contextlib.ExitStack() as stack:
        bridges = {}
        for cause, commands in CAUSES.items():
            sim = stack.enter_context(Simulator(short_tmp, *commands, name=f"m{len(bridges)}"))
            bridges[cause] = stack.enter_context(Bridge(short_tmp, sim.link, wait=False))

        for cause, bridge in bridges.items():
            wait_for(lambda: "no module answers" in bridge.status()["reason"], cause)
            result = bridge.ctl("selftest")
            assert result.returncode == 1
            assert [words for words in CAUSES if words in result.stderr] == [cause]


def test_a_probe_without_a_daemon_uses_the_same_words(short_tmp):
    def probe(number, commands):
        with Simulator(short_tmp, *commands, name=f"m{number}") as sim:
            message = Ctl().fails("ports", "--probe", sim.link)
        return [words for words in CAUSES if words in message]

    with ThreadPoolExecutor(len(CAUSES)) as pool:
        found = list(pool.map(probe, range(len(CAUSES)), CAUSES.values()))
    assert found == [[cause] for cause in CAUSES]
