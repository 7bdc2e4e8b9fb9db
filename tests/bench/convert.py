"""The row for converting a long log to CSV: how long it takes, and how much memory."""

import subprocess
import tempfile
from pathlib import Path

from support import ROOT, program

from .table import Row, under

FRAMES = 1_000_000
SIGNALS = 4  # of SeatStatus, the demo's larger frame


def write_log(path):
    with path.open("w") as log:
        for n in range(FRAMES):
            log.write(f"({1766300000 + n // 100}.{n % 100:02}0000) pcl0-lin "
                      f"021#{n % 251:02X}{n % 256:02X}{0xFC | n % 4:02X}\n")


def csv():
    """GNU time measures, since a child of this process would start with this one's peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        log, table, usage = (Path(folder) / name for name in ("log", "csv", "usage"))
        write_log(log)
        with table.open("w") as output:
            subprocess.run(["time", "-f", "%e %M", "-o", usage, program("pcanlinctl"), "monitor",
                            "--ldf", ROOT / "tools" / "demo.ldf", "--csv", log],
                           stdout=output, check=True)
        with table.open() as rows:
            count = sum(1 for _ in rows) - 1
        assert count == FRAMES * SIGNALS, f"{count} rows for {FRAMES} frames"
        seconds, kibibytes = map(float, usage.read_text().split())
    yield Row("a million frames to CSV, s", seconds, under(5))
    yield Row("peak memory for that, MB", kibibytes * 1024 / 1e6, under(20))


ROWS = {"csv": csv}
