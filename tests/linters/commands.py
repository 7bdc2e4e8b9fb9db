"""How meson compiles each file, for the linters that compile."""

import json
import os
import re
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

# What concerns the output or the fuzzer, and not the meaning of the source
OUTPUT_OPTIONS = re.compile(r" (-o|-c|-MQ|-MF) \S+| -MD| -f(sanitize|color-diagnostics)\S*")


class Command(NamedTuple):
    """The paths are relative to the build folder, and so the same in every checkout."""

    build: Path
    source: str
    options: list

    def run(self, *words, **how):
        return subprocess.run(words, cwd=self.build, capture_output=True, text=True, **how)


def commands_for(build, paths):
    """A command for each file, however often it is compiled, and findings for those without."""
    found = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        options = shlex.split(OUTPUT_OPTIONS.sub("", entry["command"]))[1:]
        found.setdefault((build / entry["file"]).resolve(), Command(build, entry["file"], options))
    asked = {path: found.get(Path(path).resolve()) for path in paths}
    return (list(filter(None, asked.values())),
            [f"{path} is in no meson.build\n" for path in asked if not asked[path]])


def files_in(rule):
    """The files that a compiler read, from what it prints for -M."""
    return shlex.split(rule.replace("\\\n", ""))[1:]


def side_by_side(function, commands):
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        yield from pool.map(function, commands)
