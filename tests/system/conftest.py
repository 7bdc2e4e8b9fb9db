"""The fixtures that every system test can use, and the rules that every one is held to."""

import gc
import itertools
import os
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest

from support import BUILD, running, wait_for
from support.simulator import Simulator

_interface_numbers = itertools.count()


def pytest_addoption(parser):
    parser.addoption("--shard", default="1/1", metavar="I/N",
                     help="run every Nth of the chosen tests, starting with number I")


def pytest_configure():
    commands = BUILD / "compile_commands.json"
    if ("User Mode Linux" in Path("/proc/cpuinfo").read_text() and commands.exists()
            and "-fsanitize=address" in commands.read_text()):
        raise pytest.UsageError("AddressSanitizer cannot run in User-mode Linux "
                                "(use tests/guest --engine qemu)")


@pytest.hookimpl(hookwrapper=True)
def pytest_collection_modifyitems(config, items):
    """Marks each test for the kernel that its fixtures need, lets pytest choose, takes a shard."""
    for item in items:
        for fixture, marker in (("vcan", "vcan"), ("usb_serial", "usb")):
            if fixture in item.fixturenames:
                item.add_marker(marker)
    yield
    index, count = map(int, config.getoption("shard").split("/"))
    items[:] = items[index - 1::count]


def pytest_collection_finish():
    """Keeps garbage collections short: they stop the second model, perhaps within a frame."""
    gc.freeze()


@pytest.fixture(autouse=True)
def sanitizer_reports(monkeypatch):
    """Fails a test during which a sanitizer found a fault in any child process."""
    with tempfile.TemporaryDirectory(prefix="sanitizer.") as folder:
        os.chmod(folder, 0o1777)  # a child may run as another user
        # Beside ASan, gcc's UBSan writes only its summary to the log, and the rest to stderr.
        options = f"log_path={folder}/report:print_summary=1"
        for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS"):
            monkeypatch.setenv(name, f"{os.environ.get(name, '')}:{options}")
        yield
        reports = [path.read_text(errors="replace") for path in Path(folder).iterdir()]
    if reports:
        pytest.fail("\n".join(reports), pytrace=False)


@pytest.fixture
def short_tmp():
    """An empty folder whose path is short enough for Unix sockets, which tmp_path's is not."""
    with tempfile.TemporaryDirectory(prefix="pcl.", dir="/tmp") as folder:
        yield Path(folder)


@pytest.fixture
def sim(short_tmp):
    """A simulated module with its defaults, and nothing on its buses."""
    with Simulator(short_tmp) as simulator:
        yield simulator


@pytest.fixture
def vcan():
    """The name of a new vcan interface for classic CAN, which is up."""
    name = f"vt{os.getpid()}-{next(_interface_numbers)}"
    subprocess.run(["ip", "link", "add", name, "mtu", "16", "up", "type", "vcan"], check=True)
    # A wire keeps the order of frames. vcan does so only if one processor takes them all.
    steering = Path("/sys/class/net", name, "queues/rx-0/rps_cpus")
    if os.access(steering, os.W_OK):
        steering.write_text("1")
    yield name
    # The test may have deleted it.
    subprocess.run(["ip", "link", "delete", name], stderr=subprocess.DEVNULL)


class UsbSerial(NamedTuple):
    """An emulated FTDI adapter on a null-modem cable, which carries bytes but no baud rate."""

    link: str
    far_end: str

    # For the simulator: on a busy host the cable stalls in the middle of a command, for longer
    # than the 50 ms after which a module gives that command up.
    PATIENCE = "option byte-timeout 5000"

    def joined_to(self, pty, baud=38400):
        """A context in which the module on a pty is at the far end, and sees this baud rate."""
        return running("socat", f"OPEN:{self.far_end},rawer,noctty,clocal=1,b115200",
                       f"OPEN:{pty},rawer,noctty,b{baud}")


@pytest.fixture
def usb_serial():
    """The adapter of tests/guest --usb: its link in /dev/serial/by-id, and the cable's far end."""
    links = wait_for(lambda: list(Path("/dev/serial/by-id").glob("*QEMU*PCANLIN*")),
                     "the adapter of tests/guest --usb")
    return UsbSerial(str(links[0]), "/dev/ttyS2")
