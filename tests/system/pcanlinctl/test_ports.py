"""pcanlinctl ports lists serial ports, and probes one that the user names."""

import fcntl
import os
import shutil
import subprocess

import pytest

from support import program
from support.ctl import Ctl
from support.simulator import Simulator


@pytest.mark.parametrize("baud", [57600, 38400, 4800])
def test_a_probe_finds_the_module_at_its_rate_and_changes_nothing(short_tmp, baud):
    with Simulator(short_tmp, f"preset serial.baud {baud}", "preset can.forward 4",
                   "stream can 123#0202020202020202 period=50") as sim:
        before = sim.registers()
        assert Ctl().json("ports", "--probe", sim.link) == {
            "device": str(sim.link), "baud": baud, "hardware": "02.02.01 HS-CAN",
            "firmware": "01.01.01"}
        assert set(sim.commands()) == {0xC0, 0xC1}
        assert sim.registers() == before


def test_a_probe_gives_up_on_a_device_that_talks_of_something_else(short_tmp):
    with Simulator(short_tmp, "power off", "chatter 20") as sim:
        assert "no PCAN-LIN answers" in Ctl().fails("ports", "--probe", sim.link)


def test_a_probe_leaves_a_busy_port_alone(short_tmp):
    with Simulator(short_tmp) as sim:
        owner = os.open(sim.link, os.O_RDWR | os.O_NOCTTY)
        fcntl.flock(owner, fcntl.LOCK_EX)
        message = Ctl().fails("ports", "--probe", sim.link)
        assert "busy" in message and f"process {os.getpid()})" in message
        assert sim.counters()["line.from-host"] == 0
        os.close(owner)


def test_a_probe_of_a_plain_file_says_so(tmp_path):
    (tmp_path / "notes").touch()
    assert "not a serial port" in Ctl().fails("ports", "--probe", tmp_path / "notes")


def test_a_usb_adapter_is_listed_with_its_stable_name(usb_serial):
    device = os.path.realpath(usb_serial.link)
    ports = {port["device"]: port["by-id"] for port in Ctl().json("ports")["ports"]}
    assert ports[device] == usb_serial.link
    assert f"device={device} by-id={usb_serial.link} description=" in Ctl()("ports")
    assert Ctl().on_terminal("ports")[1].startswith("DEVICE ")


def test_a_port_that_is_the_kernels_console_is_named_and_not_blamed_on_dialout(usb_serial,
                                                                               short_tmp):
    """The guest's console is ttyS0. The user nobody cannot open it, so nothing is sent."""
    short_tmp.chmod(0o755)
    done = subprocess.run([shutil.copy(program("pcanlinctl"), short_tmp), "ports", "--probe",
                           "/dev/ttyS0"], user="nobody", capture_output=True, text=True)
    assert "the kernel's console (remove console=ttyS0 " in done.stderr
    assert "dialout" not in done.stderr


def test_a_port_that_a_hidden_getty_took_is_told_by_its_group(usb_serial, short_tmp):
    short_tmp.chmod(0o755)
    device = os.path.realpath(usb_serial.link)
    before = os.stat(device)
    shutil.chown(device, group="tty")
    os.chmod(device, 0o620)
    try:
        done = subprocess.run([shutil.copy(program("pcanlinctl"), short_tmp), "ports", "--probe",
                               device], user="nobody", capture_output=True, text=True)
    finally:
        os.chown(device, -1, before.st_gid)
        os.chmod(device, before.st_mode)
    assert "a login prompt holds the port" in done.stderr and "dialout" not in done.stderr
