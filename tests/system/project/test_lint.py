"""The project's own checks in tests/lint find what they are there for."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT, output_of


def lint(folder, linter, *arguments):
    done = subprocess.run([sys.executable, "-B", ROOT / f"tests/linters/{linter}.py", *arguments],
                          cwd=folder, capture_output=True, text=True,
                          env=os.environ | {"XDG_CACHE_HOME": str(folder / "cache")})
    assert (done.returncode, done.stderr) == (1 if done.stdout else 0, "")
    return done.stdout


def check_includes(folder, tree):
    """What the check says about a tree of {file: the headers that it includes}."""
    for name, headers in tree.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("".join(f'#include "{header}"\n' for header in headers.split()))
    return lint(folder, "includes", *tree).splitlines()


@pytest.fixture
def project(tmp_path):
    """A folder with a compile command for a.c."""
    output_of(ROOT / "tests/setup", "lint")
    shutil.copy(ROOT / ".clang-tidy", tmp_path)
    (tmp_path / "compile_commands.json").write_text(json.dumps(
        [{"file": "a.c", "command": "clang -Wall -Werror -D_GNU_SOURCE -MD -o a.o -c a.c"}]))
    return tmp_path


@pytest.mark.parametrize("tree, findings", [
    ({"a.c": "a.h b.h c.h", "a.h": "c.h", "b.c": "b.h c.h", "b.h": "", "c.h": ""}, []),
    ({"a.h": "b.h", "b.h": "a.h"}, ["a circle: a.h includes b.h, b.h includes a.h"]),
    ({"lib/x/a.c": "x/a.h x/b.h", "lib/x/a.h": "", "lib/x/b.c": "b.h a.h", "lib/x/b.h": ""},
     ["a circle: lib/x/a.c includes lib/x/b.h, lib/x/b.c includes lib/x/a.h"]),
    ({"a.c": "b.h", "a.h": "", "b.h": "c.h", "c.c": "a.h", "c.h": ""},
     ["a circle: a.c includes b.h, b.h includes c.h, c.c includes a.h"]),
    ({"daemon/module/module.c": "module/module.h", "daemon/module/module.h": "",
      "daemon/bus/bus.h": "module/module.h"}, []),
    ({"daemon/module/health.c": "timer.h", "daemon/timer.h": "module/module.h",
      "daemon/module/module.h": ""},
     ["against the layers: daemon/module/health.c includes daemon/timer.h includes "
      "daemon/module/module.h"]),
    ({"daemon/link/link.c": "bus/bus.h", "daemon/bus/bus.h": ""},
     ["against the layers: daemon/link/link.c includes daemon/bus/bus.h"]),
], ids=["clean", "headers", "pairs", "three", "above-module", "below-module", "upward"])
def test_an_include_circle_or_a_step_up_the_layers_is_found(tmp_path, tree, findings):
    assert check_includes(tmp_path, tree) == findings


@pytest.mark.parametrize("header, statement, finding", [
    ("linux/can.h", "struct can_frame frame = { .can_dlc = CAN_MAX_DLEN }; (void)frame", ""),
    ("sys/queue.h", "", "musl: a.c:1:10: fatal error: sys/queue.h"),
    ("sys/stat.h", "umask(ACCESSPERMS)", "musl: a.c:2:"),
    ("stdio.h", 'printf("%lu", sizeof(int))', "32-bit ARM: a.c:2:"),
    ("linux/can.h", "struct can_frame frame = { .len = 1 }; (void)frame", "32-bit ARM: a.c:2:"),
    ("linux/can/error.h", "(void)CAN_ERR_CNT", "a.c: if Linux 5.4 has CAN_ERR_CNT, add it"),
], ids=["clean", "glibc-header", "glibc-macro", "64-bit", "new-member", "new-name"])
def test_code_that_builds_only_here_is_found(project, header, statement, finding):
    (project / "a.c").write_text(f"#include <{header}>\nint main(void) {{ {statement}; }}\n")
    output_of("gcc", "-Wall", "-Werror", "-D_GNU_SOURCE", "-fsyntax-only", project / "a.c")
    said = lint(project, "portable", ".", "a.c")
    assert said.startswith(finding) and bool(said) == bool(finding)


def test_a_pass_of_clang_tidy_is_remembered_only_while_nothing_changes(project):
    (project / "a.c").write_text('#include "a.h"\nint main(void) { return 1 / parts(); }\n')
    header = "static inline int parts(void) { return %d; }\n"
    (project / "a.h").write_text(header % 2)
    assert lint(project, "tidy", ".", "a.c") == ""
    [mark] = (project / "cache/pcanlin/clang-tidy").iterdir()
    os.utime(mark, (0, 0))
    assert lint(project, "tidy", ".", "a.c") == ""
    assert mark.stat().st_mtime == 0

    (project / "a.h").write_text(header % 0)
    for _ in range(2):
        assert "Division by zero" in lint(project, "tidy", ".", "a.c")
    assert lint(project, "tidy", ".", "b.c") == "b.c is in no meson.build\n"
