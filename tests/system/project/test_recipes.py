"""Runs the commands of docs/recipes.md as they stand there."""

import os
import re
import shlex
import subprocess

from support import DEADLINE, ROOT, wait_for

pytest_plugins = ["support.rig"]


def follow(rig, title):
    """Gives the output of each of a recipe's blocks in turn."""
    section = (ROOT / "docs/recipes.md").read_text().split(f"\n## {title}\n")[1].split("\n## ")[0]
    alias = f'pcanlinctl() {{ {shlex.join(map(os.fspath, rig.ctl.command))} "$@"; }}\n'
    for block in re.findall(r"```sh\n(.*?)```", section, re.DOTALL):
        done = subprocess.run(["sh", "-ec", alias + block], cwd=rig.folder, capture_output=True,
                              text=True, timeout=DEADLINE)
        assert (done.returncode, done.stderr) == (0, "")
        yield done.stdout


def seen(rig, bus, frame):
    wait_for(lambda: frame in [entry.frame for entry in rig.sim.log(bus)], f"{frame} on {bus}")


def test_listening_shows_frames_and_sends_none(rig):
    list(follow(rig, "Listen to a LIN bus"))
    rig.sim.command("stream lin 10#0A0B0C period=30 numbered=off checksum=enhanced")
    assert rig.ctl("monitor", "lin", "--count", "1").endswith(" 010#0A0B0C\n")
    assert rig.sim.sent("lin") == []


def test_a_master_polls_and_then_runs_a_schedule(rig):
    rig.sim.command("slave 21#01020304 checksum=enhanced")
    by_hand, _, _ = follow(rig, "Be the master of a LIN bus")
    assert by_hand == "frame=021#01020304\ndata=01 02 03 04\n"
    assert rig.sim.sent("lin")[0] == "010#1122"
    seen(rig, "lin", "010#3344")
    rig.sim.log("lin", clear=True)
    seen(rig, "lin", "021#01020304")


def test_a_slave_answers_another_master(rig):
    list(follow(rig, "Be a LIN slave"))
    rig.sim.command("lin 21#R")
    assert rig.sim.wait_sent("lin", 1) == ["021#01020304"]
    assert rig.sim.log("lin")[0].checksum == "enhanced"


def test_a_flashed_gateway_works_without_the_daemon(rig):
    rig.sim.command("slave 21#01020304 checksum=enhanced")
    _, dump = follow(rig, "Flash a stand-alone CAN-LIN gateway")
    assert "schedule = 0x10:50 0x21:50\n" in dump

    rig.bridge.stop()
    rig.sim.command("reboot")
    rig.sim.log("can", clear=True)
    seen(rig, "can", "321#01020304")
    rig.sim.command("can 350#CAFE")
    seen(rig, "lin", "010#CAFE")
