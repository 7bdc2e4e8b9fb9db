"""Runs the manual's commands as they stand there: in the page's order, and as the page's user."""

import re

import pytest

from support import ROOT, wait_for
from support.manual import Reader, commands_in

pytestmark = pytest.mark.vcan

RECIPES = "docs/recipes.md"


@pytest.fixture
def reader(short_tmp, sim):
    with Reader(short_tmp, sim.link) as user:
        yield user


def seen(sim, bus, frame):
    wait_for(lambda: frame in [entry.frame for entry in sim.log(bus)], f"{frame} on {bus}")


def test_the_readme_leads_to_frames_on_both_buses(reader, sim):
    sim.command("slave 10#1234")
    sim.command("stream can 456#01 period=50 numbered=off")
    commands = commands_in("README.md", "")
    # test_demo.py runs the first, and test_install.py installs.
    assert [command.split()[0] for command in commands[:3]] == [
        "tools/demo", "tests/run", "tests/setup"]
    reader.type(*commands[3:5])
    candump = reader.terminals["candump"]
    candump.wait_for("pcl0-can  456")

    printed = reader.type(*commands[5:])
    assert printed["sudo pcanlinctl status"].startswith("link=up\n")
    assert sim.wait_sent("can", 1) == ["123#0A0B0C"]
    candump.wait_for("pcl0-lin  010   [2]  12 34")


def listening_shows_frames_and_sends_none(reader, sim, printed):
    sim.command("stream lin 10#0A0B0C period=30 numbered=off checksum=enhanced")
    for name, line in ("monitor", " 010#0A0B0C\n"), ("candump", "0A 0B 0C\n"):
        reader.terminals[name].wait_for(line)
        reader.terminals[name].close()
    assert sim.sent("lin") == []
    sim.command("stream off")
    sim.command("slave 21#01020304 checksum=enhanced")


def a_master_polls_and_then_runs_a_schedule(reader, sim, printed):
    assert printed["pcanlinctl send lin 21#R4"] == "frame=021#01020304\ndata=01 02 03 04\n"
    assert sim.sent("lin")[0] == "010#1122"
    seen(sim, "lin", "010#3344")
    sim.forget("lin")
    seen(sim, "lin", "021#01020304")
    sim.command("slave off")


def a_slave_answers_another_master(reader, sim, printed):
    sim.forget("lin")
    sim.command("lin 21#R")
    assert sim.wait_sent("lin", 1) == ["021#01020304"]
    assert sim.log("lin")[0].checksum == "enhanced"
    sim.command("slave 21#01020304 checksum=enhanced")


def a_flashed_gateway_works_without_the_daemon(reader, sim, printed):
    assert "schedule = 0x10:50 0x21:50\n" in printed["pcanlinctl dump"]
    reader.terminals["pcanlind"].close()
    sim.command("reboot")
    sim.forget("can")
    seen(sim, "can", "321#01020304")
    sim.command("can 350#CAFE")
    seen(sim, "lin", "010#CAFE")


def test_the_recipes_work_one_after_the_other(reader, sim):
    results = {
        "Listen to a LIN bus": listening_shows_frames_and_sends_none,
        "Be the master of a LIN bus": a_master_polls_and_then_runs_a_schedule,
        "Be a LIN slave": a_slave_answers_another_master,
        "Flash a stand-alone CAN-LIN gateway": a_flashed_gateway_works_without_the_daemon,
    }
    reader.follow(RECIPES, "")
    for title in re.findall(r"^## (.*)", (ROOT / RECIPES).read_text(), re.M):
        results.pop(title)(reader, sim, reader.follow(RECIPES, title))
    assert not results


def test_the_advice_for_trouble_can_be_followed(reader, sim):
    sim.command("slave 10#1234")
    reader.type("sudo usermod -aG pcanlin $USER",
                "printf '[bridge]\\ndevice = /dev/ttyUSB0\\n[can]\\nbitrate = 250k\\n' |"
                "sudo tee /etc/pcanlin/pcl0.conf",
                "sudo pcanlind -n pcl0", "pcanlinctl set lin.retries 3")
    # The first needs systemd, and the second changes the kernel that the tests run on.
    reader.follow("docs/troubleshooting.md",
                  leaving_out=["journalctl -u pcanlind@pcl0", "sudo modprobe vcan"])
    for name, terminal in reader.terminals.items():
        assert terminal.process.poll() is None, name
    assert sim.registers("flash")["lin.retries"] == 3

    reader.terminals["pcanlind"].close()
    sim.command("preset lin.retries 0")
    reader.type("sudo pcanlind -n pcl0")
    # The page has set bridge.scheduler, and under that the retries are off until the link is up.
    wait_for(lambda: sim.registers()["lin.retries"] == 3, "the retries of the new configuration")


def test_a_module_is_found_and_then_bridged_through_ser2net(reader, sim):
    page = "docs/connecting.md"
    probe = "sudo pcanlinctl ports --probe /dev/ttyUSB0"
    assert "baud=38400\n" in reader.follow(page, "The serial port")[probe]

    # The module will seem to answer at the second rate that is tried.
    sim.command("fault lose-command command=0xC1")
    # Both machines are this one, so there is no tunnel.
    reader.follow(page, "Behind a serial device server")
    sim.command("stream can 456#01 period=50 numbered=off")
    reader.type("candump pcl0-can", "cansend pcl0-can 123#0A")
    assert sim.wait_sent("can", 1) == ["123#0A"]
    reader.terminals["candump"].wait_for("456   [1]  01")

    # After a reset the module seems to answer at whichever rate is tried.
    reader.type("sudo pcanlinctl reset", "sudo pcanlinctl flash")
    assert sim.registers("flash")["serial.baud"] == 38400

    daemon = reader.terminals["pcanlind"]
    reader.terminals["socat"].close()
    daemon.wait_for("hung up")
    before = daemon.log.read_text().count("link up")
    reader.type(*(line for line in commands_in(page) if "socat" in line))
    wait_for(lambda: daemon.log.read_text().count("link up") > before, "the link")
