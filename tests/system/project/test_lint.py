"""The project's own checks in tests/lint find what they are there for."""

import subprocess
import sys

import pytest

from support import ROOT


def check_includes(folder, tree):
    """What the check says about a tree of {file: the headers that it includes}."""
    for name, headers in tree.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("".join(f'#include "{header}"\n' for header in headers.split()))
    done = subprocess.run([sys.executable, ROOT / "tests/scripts/includes.py", *tree], cwd=folder,
                          capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1 if done.stdout else 0, "")
    return done.stdout.splitlines()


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
