"""What people type is read right or they are told, and no file or change slips away unseen."""

import gzip
import json
import os
import shutil
import signal
import subprocess
import threading

import pytest

from support import DEADLINE, program, wait_for
from support.ctl import Ctl, ScriptedDaemon
from support.roof import ROOF

pytest_plugins = ["support.rig"]

PROFILE = "[can]\nbitrate = 250k\n"


@pytest.fixture
def daemon(short_tmp):
    with ScriptedDaemon(short_tmp / "daemon.sock") as server:
        yield server


def warnings(done):
    assert done.returncode == 0, done.stderr
    return [line.split("warning: ")[1] for line in done.stderr.splitlines()]


@pytest.mark.parametrize("words", [
    ["can.bitrate", "=", "250k"], ["can.bitrate=", "250k"], ["can.bitrate", "=250k"],
    ["can.bitrate = 250k"]])
def test_set_takes_an_equals_sign_wherever_it_stands(daemon, words):
    assert daemon.ctl("set", *words) == ""
    assert daemon.requests == ["set can.bitrate 250k"]


@pytest.mark.parametrize("arguments, spellings", [
    ("set lin.schedule 010:50 021:50", "write 0x010 for hex, or 10 for decimal (and 1 more"),
    ("set can.filter-code 00000700", "write 0x00000700 for hex, or 700 for decimal"),
    ("set lin.frame.010.publish on", "write 0x010 for hex"),
    ("get lin.frame.010", "write 0x010 for hex"),
])
def test_a_padded_id_is_sent_as_typed_with_a_warning(daemon, arguments, spellings):
    [warning] = warnings(daemon.ctl.run(*arguments.split()))
    assert spellings in warning and daemon.requests[0] == arguments


def test_a_doubtful_file_keeps_its_reading_and_each_line_is_named(tmp_path):
    (tmp_path / "a.ini").write_text("[can]\nfilter-code = 00000700\n"
                                    "[lin]\nschedule = 0x10:50 ; 0x21:300\n")
    done = Ctl().run("--json", "import", tmp_path / "a.ini")
    assert json.loads(done.stdout) == {"profile.version": 1, "can.filter-code": 700,
                                       "lin.schedule": [{"id": 16, "ms": 50}]}
    padded, hidden = warnings(done)
    assert "a.ini:2: " in padded and "a.ini:4: " in hidden and "0x21:300" in hidden


def test_the_daemon_warns_of_a_doubtful_file_and_option(tmp_path):
    (tmp_path / "a.conf").write_text("[lin]\nschedule = 010:50\n")
    done = subprocess.run([program("pcanlind"), "--check", "-d", tmp_path / "port", "-c",
                           tmp_path / "a.conf", "-s", "can.filter-code=0700"],
                          capture_output=True, text=True, timeout=DEADLINE)
    assert done.returncode == 0 and "write 0x0700 for hex" in done.stderr
    assert "a.conf:2: lin.schedule: 010 looks like hex" in done.stderr


@pytest.mark.parametrize("text", ["# two\n02 00 4B 4B ; 02 00\n", "> 02 00\n> 4B 4B ; 02 00\n"])
def test_decode_warns_of_bytes_behind_a_semicolon(text):
    [warning] = warnings(Ctl().run("decode", stdin=text))
    assert warning.startswith("line 2: ';' starts a comment")


@pytest.mark.parametrize("verb", ["import", "decode"])
def test_an_archive_is_named(verb):
    assert "a gzip archive: unpack it" in Ctl().fails(verb, "-", stdin=gzip.compress(b"02 00"))


def test_a_profile_that_was_saved_as_json_is_named():
    saved = Ctl()("--json", "import", "-", stdin=PROFILE)
    assert "-:1: this is JSON" in Ctl().fails("import", "-", stdin=saved)


def test_an_option_that_is_given_twice_gets_a_warning_and_the_last_one_counts(daemon):
    [warning] = warnings(Ctl("-S", "absent").run("-S", daemon.path, "flash"))
    assert "--socket is given twice" in warning and daemon.requests == ["flash"]
    assert warnings(daemon.ctl.run("-S", daemon.path, "--json", "--json", "flash")) == []


def test_a_failed_dump_or_import_leaves_the_old_file(tmp_path):
    (old := tmp_path / "bench.ini").write_text(PROFILE)
    assert "no daemon" in Ctl("-S", tmp_path / "absent").fails("dump", "-o", old)
    assert "unknown key" in Ctl().fails("import", "-", "-o", old, stdin="can.bitrat = 1M")
    assert old.read_text() == PROFILE and os.listdir(tmp_path) == ["bench.ini"]


@pytest.mark.parametrize("verb", ["import", "export"])
def test_the_output_never_replaces_the_input(tmp_path, verb):
    ldf = shutil.copy(ROOF, tmp_path)
    (tmp_path / "link").symlink_to(ldf)
    assert "would replace" in Ctl().fails(verb, ldf, "-o", tmp_path / "link", status=2)
    with open(ldf) as source:
        done = subprocess.run([program("pcanlinctl"), verb, "-", "-o", ldf], stdin=source,
                              capture_output=True, text=True)
    assert done.returncode == 2 and "would replace" in done.stderr
    assert (tmp_path / "link").read_text() == ROOF.read_text()


def test_a_saved_profile_is_what_would_be_printed_and_keeps_its_mode_and_link(daemon, tmp_path):
    daemon.replies["get"] = b"lin.retries=3\nOK\n"
    (old := tmp_path / "bench.ini").write_text(PROFILE)
    old.chmod(0o640)
    (link := tmp_path / "link").symlink_to(old)
    (source := tmp_path / "source.ini").write_text(PROFILE)
    for arguments in (["import", source], ["dump"], ["--json", "dump"]):
        printed = daemon.ctl(*arguments, "-o", "-")
        assert daemon.ctl(*arguments, "-o", link) == ""
        assert old.read_text() == printed == daemon.ctl(*arguments)
    assert link.is_symlink() and old.stat().st_mode & 0o777 == 0o640


def test_a_file_that_cannot_be_written_is_refused_before_the_dump(daemon, tmp_path):
    assert "No such file" in daemon.ctl.fails("dump", "-o", tmp_path / "no" / "bench.ini")
    assert daemon.requests == []


@pytest.mark.parametrize("command", [
    "pcanlinctl --json keys", "pcanlinctl import -", "pcanlinctl import - -o /dev/full",
    "unitpkt --json encode --to A 1", "cantalk --json --version"])
def test_a_full_disk_is_named(command):
    name, *arguments = command.split()
    with open("/dev/full", "w") as full:
        done = subprocess.run([program(name), *arguments], input=PROFILE, stdout=full, text=True,
                              stderr=subprocess.PIPE, timeout=DEADLINE)
    assert done.returncode == 1 and "No space left on device" in done.stderr


def interrupt(daemon, request, *arguments):
    """Presses Ctrl-C while the daemon works on the request, and returns stdout and stderr."""
    reached, released = threading.Event(), threading.Event()

    def slowly(out):
        reached.set()
        released.wait(DEADLINE)
        out.write(b"OK\n")

    daemon.replies[request] = slowly
    with daemon.ctl.start(*arguments) as process:
        assert reached.wait(DEADLINE)
        process.send_signal(signal.SIGINT)
        assert b"waiting for the result" in process.stderr.readline()
        released.set()
        out, err = process.communicate(timeout=DEADLINE)
    assert process.returncode == -signal.SIGINT, "a script around it must stop"
    return out.decode(), err.decode()


def test_ctrl_c_during_a_load_says_whether_it_was_applied(daemon, tmp_path):
    (tmp_path / "a.ini").write_text(PROFILE)
    out, err = interrupt(daemon, "stage", "load", tmp_path / "a.ini")
    assert out == "" and "nothing was applied" in err and "commit" not in daemon.requests

    out, err = interrupt(daemon, "commit", "load", tmp_path / "a.ini")
    assert out == "can.bitrate=(unknown) -> 250000\n" and "were applied" in err


@pytest.mark.parametrize("arguments", ["set lin.retries 1", "flash", "reset", "send can 123#"])
def test_ctrl_c_does_not_hide_any_other_change(daemon, arguments):
    verb, *rest = arguments.split()
    assert "was carried out" in interrupt(daemon, verb, verb, *rest)[1]


def test_sigterm_does_not_wait_but_says_that_the_change_goes_on(daemon):
    daemon.replies["reset"] = b""
    with daemon.ctl.start("reset") as process:
        wait_for(lambda: daemon.requests, "the request")
        process.terminate()
        assert process.wait(DEADLINE) == -signal.SIGTERM
        assert b"pcanlind completes a change" in process.stderr.read()


def test_set_and_a_dry_run_warn_as_load_does(rig):
    rig.ctl("set", "lin.schedule", "0x10:1s")
    for key, bad, good in [("can.active", "off", "on"), ("lin.filter-mask", "0Fh", "FFh"),
                           ("lin.master", "on", "off")]:
        seen = []
        for arguments in (["load", "--dry-run", "-"], ["load", "-"], ["set", key, bad]):
            seen.append(warnings(rig.ctl.run(*arguments, stdin=f"{key} = {bad}")))
            assert warnings(rig.ctl.run("set", key, good)) == []
        assert len(seen[0]) == 1 and seen[0] == seen[1] == seen[2], key


def test_a_small_id_ends_29_bits_that_came_with_a_large_one_or_else_says_so(rig):
    def flag():
        return rig.ctl("get", "can.id-offset-extended").strip()

    rig.ctl("set", "can.id-offset", "0x3000")
    assert flag() == "on"
    assert warnings(rig.ctl.run("set", "can.id-offset", "0x300")) == [] and flag() == "off"

    rig.ctl("set", "can.id-offset", "0x3000")
    for options in (["--dry-run"], []):
        changes = rig.ctl.values("load", "-", *options, stdin="can.id-offset = 0x300")
        assert changes["can.id-offset-extended"] == "on -> off"
    assert flag() == "off"

    rig.ctl("set", "can.id-offset-extended", "on")
    [warning] = warnings(rig.ctl.run("set", "can.id-offset", "0x200"))
    assert "set can.id-offset-extended off" in warning and flag() == "on"
    assert list(rig.ctl.values("load", "-", stdin="can.id-offset = 0x100")) == ["can.id-offset"]


def test_times_in_settings_take_a_unit():
    assert Ctl().json("import", "-", stdin="lin.timeout.idle = 1,5s\nlin.timeout.length8 = 12") == {
        "profile.version": 1, "lin.timeout.idle": 1500, "lin.timeout.length8": 12}
