"""load and import of an LDF: the module as a listener, a slave and the master."""

import pytest

from support import ROOT, SAMPLES, wait_for
from support.ctl import Ctl

pytest_plugins = ["support.rig"]

DEMO = ROOT / "tools" / "demo.ldf"

BUS = """\
LIN_description_file; LIN_protocol_version = "2.1"; LIN_speed = 10.417 kbps;
Nodes { Master: Body, 5 ms, 0 ms; Slaves: Door, Old; }
Signals { Lock: 4, 5, Body, Door; Horn: 8, 0x42, Body, Door;
          Ajar: 8, 7, Door, Body; Rain: 8, 9, Old, Body; }
Frames { Command: 1, Body, 1 { Lock, 0; } Alarm: 2, Body, 2 { Horn, 0; }
         State: 3, Door, 3 { Ajar, 8; } Weather: 0x24, Old { Rain, 0; } }
Sporadic_frames { Rare: Alarm, Command; }
Event_triggered_frames { Change: 0x30, State; }
Diagnostic_signals { Request: 8, 0; }
Diagnostic_frames { MasterReq: 0x3C { Request, 0; } }
Node_attributes { Old { LIN_protocol = "1.3"; } Door { configured_NAD = 2; } }
Schedule_tables {
  Run { Command delay 20 ms; Alarm delay 20 ms; }
  Other { Alarm delay 30 ms; }
  Setup { AssignNAD { Door } delay 10 ms; }
  Odd { MasterReq delay 5 ms;
        Command delay 10.2 ms;
        Rare delay 15 ms;
        AssignNAD { Door } delay 20 ms;
        Change delay 25 ms; }
  Long { %s }
}
""" % ("Command delay 10 ms; " * 53)

# The bit rate, the checksum type, and the lengths by ID
LIGHTS = (19200, "enhanced", {1: 1, 2: 2, 3: 1, 4: 2, 5: 1, 6: 2})
SAMPLE_BUSES = {
    "iso17987": (19200, "enhanced", {0: 6, 1: 6, 2: 3, 3: 3, 4: 2, 5: 5, 6: 2, 7: 1, 55: 6, 56: 3}),
    "j2602_1": (19200, "enhanced", {1: 2, 2: 2}),
    "j2602_1_no_values": (10417, "enhanced", {1: 2, 2: 2}),
    "ldf_with_sporadic_frames": (19200, "enhanced", {30: 4}),
    "lin13": (19200, "classic", {32: 3, 33: 4, 34: 4, 48: 8, 49: 6, 50: 8, 51: 8}),
    "lin20": (19200, "enhanced", {1: 2, 2: 2}),
    "lin21": LIGHTS,
    "lin22": LIGHTS,
    "lin_diagnostics": LIGHTS,
    "lin_encoders": (19200, "enhanced", {0x25: 8}),
    "no_signal_subscribers": (19200, "enhanced", {59: 8}),
}


@pytest.fixture
def bus(tmp_path):
    path = tmp_path / "bus.ldf"
    path.write_text(BUS)
    return path


def frame(registers, number):
    prefix = f"lin.frame.0x{number:02X}"
    return registers[f"{prefix}.length"], ("classic", "enhanced")[registers[f"{prefix}.checksum"]]


def published(sim):
    registers = sim.registers()
    return [number for number in range(64) if registers[f"lin.frame.0x{number:02X}.publish"]]


def test_a_plain_load_sets_what_listening_needs_and_sends_nothing(rig, bus):
    rig.ctl("set", "lin.frame.0x3D.checksum", "enhanced")
    rig.ctl("load", bus)
    registers = rig.sim.registers()
    assert (registers["lin.bitrate"], registers["lin.termination"]) == (10417, 0)
    assert [frame(registers, number) for number in (1, 2, 3, 0x24, 0x30, 0x3C, 0x3D)] == [
        (1, "enhanced"), (2, "enhanced"), (3, "enhanced"), (4, "classic"), (3, "enhanced"),
        (8, "classic"), (8, "classic")]
    assert (published(rig.sim), registers["lin.master"], rig.sim.log("lin")) == ([], 0, [])


def test_the_master_runs_its_table_and_never_publishes_the_sleep_command(rig, bus):
    rig.ctl("load", bus, "--node", "Body", "--schedule", "Run")
    assert rig.sim.wait_sent("lin", 4)[:4] == ["001#F5", "002#42FF", "001#F5", "002#42FF"]
    assert (published(rig.sim), rig.sim.registers()["lin.termination"]) == ([1, 2], 1)


def test_a_slave_answers_with_its_initial_values_after_its_protected_id(rig, bus):
    done = rig.ctl.run("load", bus, "--node", "door")
    assert "bus.ldf:8: the module cannot answer the event-triggered frame Change" in done.stderr
    rig.sim.command("lin 03#R")
    assert rig.sim.wait_sent("lin", 1) == ["003#0307FF"]


def test_each_load_replaces_the_role_of_the_one_before(rig, bus):
    def role():
        registers = rig.sim.registers()
        return published(rig.sim), registers["lin.master"], registers["lin.termination"]

    rig.ctl("load", DEMO, "--schedule", "Normal")
    assert role() == ([0x10], 1, 1)
    rig.ctl("load", bus, "--schedule", "Other")
    assert (role(), rig.sim.registers()["lin.schedule"]) == (([1, 2], 1, 1), "0x02:30")
    rig.ctl("load", bus, "--node", "Old")
    assert role() == ([0x24], 0, 0)
    rig.ctl("load", bus, "--schedule", "Run")
    rig.ctl("load", bus)
    assert role() == ([], 0, 1)


def test_a_frame_sent_after_a_plain_load_is_still_published_by_a_schedule(rig, bus):
    rig.ctl("load", bus)
    rig.ctl("load", "-", stdin="[lin]\nschedule = 1:20\nmaster = on\ntermination = master\n")
    rig.ctl("send", "lin", "01#AB")
    wait_for(lambda: "001#AB" in rig.sim.sent("lin"))


def test_what_import_prints_loads_to_the_same_settings(rig, bus):
    rig.ctl("load", "-", stdin=Ctl()("import", bus, "--schedule", "Run"))
    assert rig.ctl.json("load", bus, "--schedule", "Run")["changes"] == []


def test_what_the_module_cannot_schedule_is_named_with_what_was_done(bus):
    done = Ctl().run("import", bus, "--schedule", "Odd")
    assert "schedule = 0x01:11 0x02:35 0x30:30\n" in done.stdout
    for line, start, end in [(16, "MasterReq is a diagnostic", "idle for its 5 ms"),
                             (17, "the module counts whole", "Command are rounded to 11 ms"),
                             (18, "Rare is a sporadic", "Alarm, is sent in every cycle"),
                             (19, "AssignNAD is a configuration", "idle for its 20 ms"),
                             (20, "Change is event-triggered", "counts as an error")]:
        note, = (note for note in done.stderr.splitlines() if f"ldf:{line}: {start}" in note)
        assert note.endswith(end)


def test_a_long_table_is_cut_to_50_entries(bus):
    done = Ctl().run("import", bus, "--schedule", "Long")
    assert done.stdout.count("0x01:10") == 50
    assert "holds 50 entries; Long starts over here, and its last 3 of 53" in done.stderr


@pytest.mark.parametrize("options, status, message", [
    (["--node", "Dor"], 1, "has no node 'Dor' (it has Body, Door, Old)"),
    (["--schedule", "Walk"], 1, "has no schedule table 'Walk' (it has Run, Other,"),
    (["--node", "Door", "--schedule", "Run"], 2, "Door is a slave"),
])
def test_a_role_that_cannot_be_taken_changes_nothing(shared_rig, bus, options, status, message):
    before = shared_rig.sim.registers()
    assert message in shared_rig.ctl.fails("load", bus, *options, status=status)
    assert shared_rig.sim.registers() == before


def test_a_table_without_a_list_is_refused_where_the_daemon_may_not_run_it(rig, bus):
    message = "bus.ldf:15: Setup has no slot that the module can run"
    assert message in Ctl().fails("import", bus, "--schedule", "Setup")
    rig.ctl("set", "bridge.scheduler", "module")
    before = rig.sim.registers()
    assert message in rig.ctl.fails("load", bus, "--schedule", "Setup")
    assert rig.sim.registers() == before


def test_a_slot_that_is_too_short_and_a_time_out_that_is_too_short_are_named(rig, bus):
    assert "(set lin.timeout.length8 17," in rig.ctl.run("set", "lin.bitrate", "10417").stderr
    done = rig.ctl.run("load", bus, "--schedule", "Setup")
    assert done.stderr.endswith(
        "bus.ldf:15: the 10 ms slot of AssignNAD in Setup is too short: at 10417 bit/s the frame "
        "needs 11.9 ms, and LIN allows it 16.7 ms\n")
    assert "lin.timeout.length8=10 -> 17" in done.stdout


def test_a_mistake_gives_its_line():
    assert "-:6: " in Ctl().fails("import", "-", stdin=BUS.replace("State: 3", "State: 64"))
    done = Ctl().run("import", "-", stdin=BUS.replace("Rain, 0", "Snow, 0"))
    assert done.returncode == 0 and "-:6: " in done.stderr and "Snow" in done.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_an_ldf_is_known_by_its_content(tmp_path, bus, encoding):
    path = tmp_path / "settings.ini"
    path.write_text("// Tür\n/* [lin] */\n" + BUS, encoding=encoding, newline="\r\n")
    assert Ctl()("import", path) == Ctl()("import", bus)


def test_a_profile_that_speaks_of_an_ldf_is_still_a_profile():
    profile = "# LIN_description_file; {\n[lin]\nbitrate = 9600\n"
    assert Ctl().json("import", "-", stdin=profile)["lin.bitrate"] == 9600
    assert "need an LDF" in Ctl().fails("import", "-", "--node", "A", stdin=profile, status=2)


def test_an_ldf_may_have_16_mib_and_a_profile_1():
    assert "10417" in Ctl()("import", "-", stdin=BUS.ljust(16 << 20))
    assert "16 MiB for an LDF" in Ctl().fails("import", "-", stdin=BUS.ljust((16 << 20) + 1))
    assert "1 MiB for a profile" in Ctl().fails("import", "-", stdin="[lin]".ljust((1 << 20) + 1))


if SAMPLES:
    def test_the_samples_load_with_the_right_registers(rig):
        for name, (bitrate, checksum, lengths) in SAMPLE_BUSES.items():
            rig.ctl("load", SAMPLES / "ldf" / f"{name}.ldf")
            registers = rig.sim.registers()
            assert registers["lin.bitrate"] == bitrate, name
            for number, length in lengths.items():
                assert frame(registers, number) == (length, checksum), (name, number)
        refusal = rig.ctl.fails("load", SAMPLES / "ldf" / "lin_schedules.ldf")
        assert "lin_schedules.ldf:43: frame LeftLightStatus has ID 0x40" in refusal
        assert (rig.sim.registers(), rig.sim.log("lin")) == (registers, [])
