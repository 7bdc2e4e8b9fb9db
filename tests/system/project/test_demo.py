"""tools/demo, as a newcomer runs it."""

import re
import subprocess
from pathlib import Path

import pytest

from support import ROOT

DEMO = ROOT / "tools" / "demo"


def demo(*arguments, **options):
    return subprocess.run([DEMO, *arguments], stdin=subprocess.DEVNULL, capture_output=True,
                          text=True, **options)


@pytest.mark.timeout(600)
def test_the_demo_shows_frames_both_ways_on_both_buses_and_cleans_up(tmp_path):
    result = demo(cwd=tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr

    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    story = [
        "candump: pcl0-can 321 [4] DE AD BE EF",
        "candump: pcl0-can 123 [3] 0A 0B 0C",
        "on the simulated CAN bus: 123#0A0B0C",
        "candump: pcl0-lin 005 [2] 11 22",
        "on the simulated LIN bus: 005#1122",
        "candump: pcl0-lin 02A [4] C0 FF EE 42",
        "$ pcanlinctl lin watch",
        "time,frame,signal,value,unit,label,raw",
        "BO_ 33 SeatStatus: 3 Seat",
        "$ pcanlinctl status",
        "link=up",
    ]
    assert [line for line in lines if line in story] == story
    signals = result.stdout.partition("$ pcanlinctl status")[0]
    assert len(set(re.findall(r"SeatStatus: SeatTemperature=([\d.]+) degC", signals))) > 1
    assert re.search(r"Table Normal.*SeatTemperature +\*[\d.]+ degC +[▁-█]{20}", signals, re.S)
    assert "warning" not in result.stdout

    assert not Path(re.search(r"^Building pcanlin in (\S+)", result.stdout, re.M)[1]).exists()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("argument, complaint", [
    ("--shell", "--shell needs a terminal"),
    ("--shel", "unknown argument --shel"),
])
def test_the_demo_refuses_wrong_usage_before_it_builds(argument, complaint):
    result = demo(argument)
    assert (result.returncode, result.stdout) == (2, "")
    assert complaint in result.stderr
