"""Runs clang-tidy on the files that it has not yet passed in their present state.

    python3 tests/linters/tidy.py BUILD FILE...

A pass is remembered in ~/.cache/pcanlin/clang-tidy under a hash of all that decides it: the file,
every header that it reads, the compiler's options, the checks, and the program itself.
"""

import functools
import hashlib
import os
import shutil
import sys
from pathlib import Path

from commands import commands_for, files_in, side_by_side

PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pcanlin/clang-tidy"

# The analyser spends a tenth of its time on page faults otherwise.
HUGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}


@functools.cache
def digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def state_of(command):
    read = files_in(command.run("clang", *command.options, "-M", command.source).stdout)
    parts = [command.source, command.options, digest(Path(shutil.which("clang-tidy"))),
             digest(Path(".clang-tidy")), [digest(command.build / path) for path in read]]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def findings_in(command):
    mark = PASSED / state_of(command)
    if mark.exists():
        return ""
    done = command.run("clang-tidy", "--quiet", f"--config-file={Path.cwd() / '.clang-tidy'}",
                       command.source, "--", *command.options, env=os.environ | HUGE_PAGES)
    if done.returncode:
        return done.stdout or f"{command.source}: status {done.returncode}\n{done.stderr}"
    mark.touch()
    return ""


def main(build, *paths):
    PASSED.mkdir(parents=True, exist_ok=True)
    commands, findings = commands_for(Path(build), paths)
    findings += filter(None, side_by_side(findings_in, commands))
    print("".join(findings), end="")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
