"""A simulator, a daemon and pcanlinctl together. Fixtures: pytest_plugins = ["support.rig"].

PYTEST_DONT_REWRITE, since tests import it before pytest loads it.
"""

import contextlib
import tempfile
from pathlib import Path

import pytest

from support import wait_for
from support.bridge import Bridge
from support.ctl import Ctl
from support.simulator import Simulator


class Rig(contextlib.ExitStack):
    """commands are for the simulator's start, settings for -s, and config for -c."""

    def __init__(self, folder, *commands, name="module", settings=(), config=None):
        super().__init__()
        self.folder = folder
        try:
            self.sim = self.enter_context(Simulator(folder, *commands, name=name))
            self.bridge = self.enter_context(Bridge(folder, self.sim.link, *settings,
                                                    arguments=["-c", config] if config else []))
        except BaseException:
            self.close()
            raise
        self.ctl = Ctl("-S", self.bridge.socket)

    def reboot_module(self):
        """Returns once the daemon has brought the module up again."""
        before = self.bridge.log().count("link up")
        self.sim.command("reboot")
        wait_for(lambda: self.bridge.log().count("link up") > before, "a new bring-up")


@pytest.fixture
def rig(short_tmp):
    with Rig(short_tmp) as running:
        yield running


@pytest.fixture(scope="module")
def shared_rig():
    """For the tests of one file that change nothing."""
    with tempfile.TemporaryDirectory(prefix="pcl.", dir="/tmp") as folder:
        with Rig(Path(folder)) as running:
            yield running
