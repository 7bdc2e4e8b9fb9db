"""The options that make the simulator read the protocol document in another way."""

import time

import pytest

from support import wait_for
from support.simulator_host import ACK, connected

FORWARDING = ("preset can.forward 0x84", "preset lin.forward 0x84", "preset lin.termination 1")
NO_RESPONSE = "02 A1 4A EB"


@pytest.fixture
def bench(short_tmp):
    with connected(short_tmp, *FORWARDING) as pair:
        yield pair


@pytest.mark.parametrize("option, before, command, usual, other", [
    ("firmware 2.0 b", [], "C1", "30 31 2E 30 31 2E 30 31", "32 2E 30 20 62"),
    ("lacks=0x9D, 0x93", [], "93", "00 00", "09"),
    ("bauds 9600,38400", [], "1F 00 E1", "00", "05"),
    ("wrong-length 7", [], "A9 00 10 1A", "01", "07"),
    ("wrong-length 0", [], "A9 00 10 1A", "01", "00"),
    ("wrong-write-length 0", [], "81 10 1A", "07", "00"),
    ("empty-frames off", [], "AB 00 20 22 22 22 22 22 22 22", "00", "05"),
    ("scheduler-locks on", ["A0 00", "A8 0A 00 10", "A4 01"], "A7 01", "00", "0B"),
    ("init-stops-scheduler on", ["A0 00", "A8 0A 00 10", "A4 01", "80"], "90", "01 00", "00 00"),
])
def test_a_command_has_another_answer(bench, option, before, command, usual, other):
    sim, host = bench
    host.do(*before)
    assert host.call(command) == usual
    sim.command(f"option {option}")
    host.do("A4 00", *before)
    assert host.call(command) == other


def test_every_option_takes_the_value_that_it_shows(sim):
    sim.command("option lacks 0x9D,0xAD")
    sim.command("option latency 0,5s")
    options = sim.command("option")
    for name, value in options.items():
        sim.command(f"option {name}={value}")
    assert sim.command("option") == options
    assert (options["lacks"], options["latency"]) == ("0x9D,0xAD", "500")


def test_return_codes_can_lose_their_numbers_and_errors_can_overtake(bench):
    sim, host = bench
    sim.command("option number-results off")
    assert [host.exchange("02 30 40 70"), host.exchange("02 30 93 A3")] == [
        ACK, "02 32 00 00 32"]
    sim.command("option number-results on")
    sim.command("option errors-overtake on")
    host.write("02 10 40 50 02 20 3F 1F")
    host.expect("02 21 09 28 02 11 00 11")


def test_an_overrun_can_go_unanswered(bench):
    sim, host = bench
    sim.command("option overrun-reply off")
    sim.command("fault overrun")
    host.write("02 10 40 50")
    host.expect_nothing()


def test_half_a_command_can_wait_for_ever(bench):
    sim, host = bench
    sim.command("option byte-timeout 0")
    host.write("02 00")
    time.sleep(0.1)
    assert host.exchange("40 40") == ACK


@pytest.mark.parametrize("reading, garbled", [("new", 4), ("none", 0)])
def test_a_change_of_rate_need_not_be_acknowledged_at_the_old_one(bench, reading, garbled):
    sim, host = bench
    sim.command(f"option switch-reply {reading}")
    host.do("1F 00 E1")
    host.write("02 00 00 00")
    assert host.read(garbled) != ACK
    wait_for(lambda: sim.status()["serial.baud"] == 57600)
    host.set_baud(57600)
    host.expect_nothing()
    assert sim.counters()["line.garbled"] == garbled


def test_a_cable_can_loop_back_or_garble(bench):
    sim, host = bench
    sim.command("option loopback on")
    host.write("02 00 40 40")
    host.expect("02 00 40 40")
    sim.command("option loopback off")
    sim.command("option cable-baud 19200")
    sim.command("raw 02 01 00 01")
    assert host.read(4) != ACK and sim.commands() == {}


def test_flash_takes_its_time_and_the_banner_its_text(bench):
    sim, host = bench
    for option in ("flash-time 50ms", "boot-time 0", "banner Hello", "hardware HW"):
        sim.command(f"option {option}")
    start = time.monotonic()
    host.do("C3")
    assert time.monotonic() - start >= 0.05
    sim.command("reboot")
    host.expect(b"Hello HW/01.01.01 (c)".hex(" ").upper())


@pytest.mark.parametrize("layout, mask, code", [
    ("plain", "00 F8 FF FF", "23 01 00 00"),
    ("sja1000", "FF FF 1F 00", "00 00 60 24"),
    ("inverted", "FF 07 00 00", "23 01 00 00"),
])
def test_the_can_filter_has_three_layouts(bench, layout, mask, code):
    sim, host = bench
    sim.command(f"option can-filter {layout}")
    host.do(f"61 {mask}", f"62 {code}")
    sim.command("can 124#")
    sim.command("can 123#")
    host.expect("02 93 00 23 01 B1")


def test_a_filter_can_wait_for_an_initialisation_and_bus_off_end_by_itself(bench):
    sim, host = bench
    sim.command("option filter-needs-init on")
    host.do("61 00 00 00 00")
    sim.command("can 123#")
    host.expect("02 93 00 23 01 B1")
    host.do("40")
    sim.command("can 123#")
    sim.command("option bus-off-time 5ms")
    sim.command("bus-off")
    assert [host.message()[9:11], host.message()[9:11]] == ["01", "04"]


@pytest.mark.parametrize("bus, echoed", [("can", "02 93 00 23 01 B1"),
                                         ("lin", "02 A3 10 01 02 B0")])
def test_each_bus_has_its_own_echo(bench, bus, echoed):
    sim, host = bench
    sim.command(f"option {bus}-echo on")
    host.write("02 03 41 00 23 01 60 02 03 81 10 01 02 91")
    assert sorted(host.message() for _ in range(3)) == [ACK, ACK, echoed]
    sim.wait_sent("lin", 1)
    host.expect_nothing()


def test_data_can_be_kept_for_one_id_only(bench):
    sim, host = bench
    sim.command("option data-per-id off")
    host.do("A9 01 10 1A BB", "A9 01 11 2A CC")
    assert [sim.registers()[f"lin.frame.0x1{n}.data"] for n in (0, 1)] == ["FFFF", "2ACC"]


def test_without_a_buffer_a_write_to_a_busy_bus_is_lost(bench):
    sim, host = bench
    sim.command("option lin-buffer 0")
    host.write("02 01 81 81 01" * 2)
    assert sorted(host.message() for _ in range(4)) == [ACK, ACK, "02 A1 41 E0", NO_RESPONSE]
    assert sim.sent("lin") == ["001#R"]


def test_retries_and_a_configuration_can_be_reported(bench):
    sim, host = bench
    sim.command("option report-retries on")
    sim.command("option init-event 1ms")
    host.do("A7 01", "81 81")
    host.expect(f"{NO_RESPONSE} {NO_RESPONSE}")
    host.do("80")
    host.expect("02 A1 4F EE")


def test_a_collision_can_be_reported_as_another_error(bench):
    sim, host = bench
    sim.command("option collision-error 8")
    sim.command("slave 10#0102")
    host.do("81 10 03 04")
    host.expect("02 A1 48 E9")
