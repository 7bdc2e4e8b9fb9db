"""An LDF gives the module the settings that it gave in release 0.1.0, apart from the time-outs."""

import hashlib

from support import ROOT, SAMPLES
from support.ctl import Ctl

pytest_plugins = ["support.rig"]

DATA = ROOT / "tests" / "system" / "support" / "data"
ROOF = DATA / "roof.ldf"


def released_roles():
    for line in (DATA / "released_roles.txt").read_text().splitlines():
        if line.startswith("#"):
            continue
        digest, name, *options = line.split()
        if name == ROOF.name:
            yield digest, [ROOF, *options]
        elif SAMPLES:
            yield digest, [SAMPLES / "ldf" / name, *options]


def test_every_role_has_the_settings_that_it_had():
    for digest, arguments in released_roles():
        settings = Ctl().json("import", *arguments)
        text = "\n".join(f"{key}={value}" for key, value in sorted(settings.items())
                         if "timeout" not in key)
        assert hashlib.sha256(text.encode()).hexdigest()[:12] == digest, (arguments, text)


def test_get_dump_and_flash_show_the_nearest_list_while_the_daemon_runs_the_table(rig):
    nearest = "0x10:15 0x11:13 0x20:15 0x30:15 0x24:13"
    rig.ctl("load", ROOF, "--schedule", "Drive")
    assert rig.ctl.json("status")["lin.scheduler"] == "daemon"

    loaded = Ctl().json("import", ROOF, "--schedule", "Drive")
    assert rig.ctl.json("dump").items() >= loaded.items()
    del loaded["profile.version"]
    assert rig.ctl.json("get", "lin.").items() >= loaded.items()
    assert rig.ctl.values("get", "lin.timeout.length") == {
        "lin.timeout.length8": "17", "lin.timeout.length4": "12", "lin.timeout.length2": "9"}

    rig.ctl("flash")
    flash = rig.sim.registers("flash")
    assert (flash["lin.schedule"], flash["lin.master"], flash["lin.termination"]) == (nearest, 1, 1)
    assert [number for number in range(64) if flash[f"lin.frame.0x{number:02X}.publish"]] == [
        0x10, 0x11, 0x12]
