"""What a process uses, as /proc tells it."""

import re
from pathlib import Path


def proc_status(pid, field):
    """A number in /proc/PID/status. Sizes are in KiB."""
    return int(re.search(rf"^{field}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text(), re.M)[1])


def cpu_seconds(pid):
    """From the scheduler's nanoseconds, since ticks are too coarse for a few percent."""
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


def descriptors(pid):
    return len(list(Path(f"/proc/{pid}/fd").iterdir()))
