"""The simulator's serial line: its pace, its buffers and its faults."""

import os
import select
import time

import pytest

from support import DEADLINE, wait_for
from support.simulator_host import ACK, BANNER, Host, connected

WRITE = "02 36 41 03 23 01 0A 0B 0C 5B"
WRITTEN = "02 31 00 31"
FRAME = "02 96 03 56 04 0D 0E 0F CB"


@pytest.fixture
def bench(short_tmp):
    with connected(short_tmp, "preset serial.baud 57600", "preset can.forward 0x84") as pair:
        yield pair


def drain(sim, host):
    """Everything that is on its way to the host."""
    wait_for(lambda: sim.status()["streams"] == 0)
    sim.command("fault off")
    host.write("02 70 C1 B1")
    data = ""
    while not data.endswith(" 02 78 30 31 2E 30 31 2E 30 31 79"):
        data += " " + host.read(1)
    return bytes.fromhex(data)[:-11]


def test_commands_arrive_at_exactly_the_lines_rate(bench):
    sim, host = bench
    host.write("02 0B 41 08 23 01 00 00 00 00 00 00 00 00 60" * 101)
    host.expect(" ".join([ACK] * 101))
    log = sim.log("can")
    assert log[-1].time - log[0].time == pytest.approx(100 * 15 * 10 / 57600, abs=1e-5)


def test_a_paced_stream_fills_the_line_and_loses_nothing(bench):
    sim, host = bench
    sim.command("stream can 123#0000000000000000 count=101")
    assert [int(host.message().split()[5], 16) for _ in range(101)] == list(range(101))
    arrived = time.monotonic()
    log = sim.log("can")
    assert log[-1].time - log[0].time == pytest.approx(100 * 14 * 10 / 57600, abs=1e-5)
    assert arrived > log[-1].time


def test_more_than_the_ptys_buffers_can_be_written_at_once(bench):
    _, host = bench
    host.write("00" * 4200 + WRITE)
    host.expect(WRITTEN)


def test_a_full_line_discards_frames_but_not_replies(bench):
    sim, host = bench
    sim.command("stream can 123#0000000000000000 period=0.5")
    wait_for(lambda: sim.counters()["can.discarded"])
    host.write(WRITE)
    messages = list(iter(host.message, WRITTEN))
    sim.command("stream off")
    frames = len(messages) + len(drain(sim, host)) / 14
    counters = sim.counters()
    assert frames == counters["can.forwarded"] == counters["line.delivered.can"]
    assert frames + counters["can.discarded"] == counters["can.offered"]


@pytest.mark.parametrize("setup", ["option latency 150", "option command-time 150",
                                   "fault late-ack delay=150"])
def test_a_delayed_reply_is_never_early_and_keeps_its_order(bench, setup):
    sim, host = bench
    sim.command(setup)
    start = time.monotonic()
    host.write(WRITE + "02 00 0B 0B")
    host.expect(WRITTEN)
    assert time.monotonic() - start > 0.150
    host.expect("02 02 00 E1 E3")


def test_a_host_at_another_rate_hears_and_says_garbage(bench):
    sim, host = bench
    host.set_baud(9600)
    host.write(WRITE)
    sim.command("can 456#0D0E0F")
    assert host.read(9) != FRAME
    wait_for(lambda: sim.counters()["line.garbled"] == 19)
    assert sim.commands() == {}
    assert sim.counters()["line.lost.can"] == 1


def test_half_a_command_is_given_up_after_a_pause(bench):
    sim, host = bench
    host.write("02 0F 41")
    wait_for(lambda: sim.counters()["line.from-host"] == 3)
    time.sleep(0.06)  # the pause itself
    assert host.exchange(WRITE) == WRITTEN


@pytest.mark.parametrize("fault, replies, sent", [
    ("lose-command", "", 2),
    ("lose-ack", "", 3),
    ("double-ack", f"{WRITTEN} {WRITTEN}", 3),
    ("overrun", "02 31 02 33", 2),
    ("checksum", "02 31 01 30", 2),
])
def test_a_fault_strikes_the_chosen_command(bench, fault, replies, sent):
    sim, host = bench
    sim.command(f"fault {fault} skip=1 only=can")
    host.expect_nothing()
    host.write(WRITE * 3)
    host.expect(" ".join(f"{WRITTEN} {replies} {WRITTEN}".split()))
    host.expect_nothing()
    assert len(sim.sent("can")) == sent
    assert sim.counters()[f"fault.{fault}"] == sim.counters()[f"fault.{fault}.can"] == 1


def test_room_for_one_command_overruns_a_burst_but_not_a_patient_host(bench):
    sim, host = bench
    sim.command("option input-buffer 1")
    host.write(WRITE * 3)
    host.expect(f"{WRITTEN} 02 31 02 33 {WRITTEN}")
    assert [host.exchange(WRITE) for _ in range(5)] == [WRITTEN] * 5
    assert (sim.counters()["serial.overrun.can"], len(sim.sent("can"))) == (1, 7)


def test_damage_is_what_its_name_says(bench):
    sim, host = bench
    clean = bytes.fromhex(FRAME)

    def damaged(fault):
        sim.command(f"fault {fault}")
        sim.command("can 456#0D0E0F")
        return drain(sim, host)

    for _ in range(5):
        flipped, cut, false, noisy = map(damaged, ("flip", "cut", "false-start", "noise"))
        assert sum((a ^ b).bit_count() for a, b in zip(flipped, clean, strict=True)) == 1
        assert cut and cut != clean and clean.startswith(cut)
        assert false != clean and false.endswith(clean) and false[0] == 2
        assert noisy != clean and noisy.endswith(clean)


def test_a_seed_repeats_random_faults_and_the_counter_names_their_number(bench):
    sim, host = bench

    def run(seed):
        for command in (f"seed {seed}", "counters reset", "fault flip rate=0.3 only=can"):
            sim.command(command)
        sim.command("stream can 456#0D0E0F count=60 numbered=off")
        data = drain(sim, host)
        intact = data.count(bytes.fromhex(FRAME))
        assert 5 < sim.counters()["fault.flip.can"] == 60 - intact < 35
        return data

    assert run(7) == run(7) != run(8)


def test_foreign_bytes_come_even_without_a_module(bench):
    sim, host = bench
    sim.command("power off")
    sim.command("raw 02 11 13 0D")
    host.expect("02 11 13 0D")
    sim.command("chatter 1 41 54")
    host.expect("41 54 41 54 41 54")


def test_an_unplug_hangs_up_and_the_next_pty_has_another_name(bench):
    sim, host = bench
    host.do("A7 09")
    old = os.readlink(sim.link)
    sim.command("unplug")
    assert select.select([host.fd], [], [], DEADLINE)[0] and os.read(host.fd, 1) == b""
    assert not os.path.lexists(sim.link)
    names = [old, sim.command("plug")["tty"]]
    sim.command("unplug")
    names.append(sim.command("plug")["tty"])
    assert names[0] != names[1] != names[2] == os.readlink(sim.link)
    with Host(sim.link, 57600) as again:
        assert again.call("93") == "09 00"


@pytest.mark.parametrize("away, back, retries", [
    ("mute on", "mute off", "09 00"),
    ("power off", "power on quiet", "00 00"),
])
def test_an_absent_module_neither_hears_nor_speaks(bench, away, back, retries):
    sim, host = bench
    host.do("A7 09")
    for command in ("counters reset", "option boot-time 0", away, "can 456#0D0E0F"):
        sim.command(command)
    host.write(WRITE)
    wait_for(lambda: sim.counters()["line.from-host"] == 10 and not sim.status()["serial.backlog"])
    assert sim.counters()["line.lost.can"] + sim.counters()["can.missed"] == 1
    sim.command(back)
    assert host.call("93") == retries
    assert sim.sent("can") == []


def test_a_reboot_under_load_accounts_for_every_frame(bench):
    sim, host = bench
    sim.command("stream can 123#0000000000000000 period=0.5")
    wait_for(lambda: sim.counters()["can.discarded"])
    sim.command("option boot-time 3600000")
    sim.command("reboot")
    sim.command("stream off")
    counters = sim.counters()
    assert counters["line.lost.can"] > 10
    assert counters["line.lost.can"] + counters["line.delivered.can"] == counters["can.forwarded"]
    host.read(counters["line.to-host"])
    sim.command("option boot-time 1")
    sim.command("reboot")
    host.expect(BANNER)
