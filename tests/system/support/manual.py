"""Types the manual's commands as an ordinary user who may use sudo, on a machine of their own.

The machine is a set of namespaces in which pcanlin is installed. It needs root, and leaves no
trace. The one change to a command is that /dev/ttyUSB0 becomes the simulator's port.
"""

import contextlib
import itertools
import os
import re
import signal
import subprocess
from pathlib import Path

from support import DEADLINE, ROOT, program, running, wait_for

USER = "pcanlin-reader"

SET_UP = f"""
mount -t tmpfs -o mode=755 run /run
mkdir /run/lock /run/upper /run/work
mount -t overlay -o lowerdir=/etc,upperdir=/run/upper,workdir=/run/work etc /etc
mount -t tmpfs -o mode=755 state /var/lib
mount -t tmpfs -o mode=755 programs /usr/local/bin
install "$@" /usr/local/bin
rm -rf /etc/pcanlin
mkdir /etc/pcanlin
groupadd --force --system pcanlin
useradd --no-log-init --home-dir "$PWD" {USER}
chown {USER} .
cat >/etc/sudoers <<END
Defaults env_keep += "ASAN_OPTIONS UBSAN_OPTIONS", !fqdn, !syslog, !pam_session
Defaults secure_path = /usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
{USER} ALL = NOPASSWD: ALL
END
ip link set lo up
# With 127.0.0.1 alone, ser2net takes the machine for one without IPv4.
ip address add 127.0.0.2/8 dev lo
echo ready
exec sleep infinity
"""

# Commands that keep their terminal until Ctrl-C
ENDLESS = re.compile(r"(sudo )?(pcanlind (?!--check)|candump |ser2net |socat |"
                     r"pcanlinctl (monitor|trace|lin watch|record)(?!.*--count))")
NO_PORT = "pcanlinctl: warning: there is no serial port (is the adapter plugged in?)\n"
PROGRAM = r"(?:sudo|pcanlinctl|pcanlind|candump|cansend|cangen|journalctl) [^`]+"


def commands_in(page, title=None):
    """Those of a page, or of one section: the blocks marked sh, and commands within the text.

    The title "" stands for what comes before the first section.
    """
    text = (ROOT / page).read_text()
    if title is not None:
        text = (text.split(f"\n## {title}\n")[1] if title else text).split("\n## ")[0]
    commands = []
    for kind, block, inline in re.findall(rf"(?s)```(\w*)\n(.*?)```|`({PROGRAM})`", text):
        if inline:
            commands.append(" ".join(inline.split()))
        elif kind == "sh":
            commands += re.findall(r"(?m)^.*<<'END'\n(?s:.*?)\nEND$|^(?:.*(?:&&|\\)\n)*.+", block)
    return commands


class Terminal:
    """A command that is still running, and what it has printed."""

    def __init__(self, process, log):
        self.process, self.log = process, log

    def wait_for(self, text):
        def shown():
            assert self.process.poll() is None, self.log.read_text()
            return text in self.log.read_text()
        wait_for(shown, f"{text!r} from {self.process.args[-1]}")

    def close(self):
        """Ctrl-C"""
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGINT)
        self.process.wait(DEADLINE)
        print(self.log.read_text()[-2000:])  # pytest shows it after a failure


class Reader(contextlib.ExitStack):
    def __init__(self, folder, port):
        super().__init__()
        self.home, self.port = folder / "home", port
        self.terminals = {}  # by the program's name, or pcanlinctl's verb
        self.home.mkdir()
        folder.chmod(0o755)
        machine = self.enter_context(running(
            "unshare", "--mount", "--net", "sh", "-ec", SET_UP, "sh", program("pcanlind"),
            program("pcanlinctl"), cwd=self.home, stdout=subprocess.PIPE))
        assert machine.stdout.readline() == b"ready\n"
        self._sockets = Path(f"/proc/{machine.pid}/net/tcp")
        self._enter = ["nsenter", f"--target={machine.pid}", "--mount", "--net", "--wd"]

    def _login(self, command):
        """A new login, with the groups that the user has by now."""
        return [*self._enter, "setpriv", f"--reuid={USER}", f"--regid={USER}", "--init-groups",
                "env", f"USER={USER}", f"HOME={self.home}", "PATH=/usr/local/bin:/usr/bin:/bin",
                "sh", "-ec", command.replace("/dev/ttyUSB0", str(self.port))]

    def _open_terminal(self, command):
        name = re.match(r"(?:sudo )?(?:pcanlinctl )?(\S+)", command)[1]
        log = self.home.with_name(f"{name}.log")
        if name in self.terminals:
            self.terminals[name].close()
        with log.open("w") as output:
            process = self.enter_context(subprocess.Popen(
                self._login("exec " + command), stdin=subprocess.DEVNULL, stdout=output,
                stderr=output, start_new_session=True))
        terminal = self.terminals[name] = Terminal(process, log)
        self.callback(terminal.close)
        if name == "pcanlind":
            terminal.wait_for("link up")
        elif name == "ser2net":
            wait_for(lambda: " 0A " in self._sockets.read_text(), "ser2net to listen")

    def _run(self, commands):
        script = "".join(f"{command}\ntest $? = 0; printf '\\0'\n" for command in commands)
        done = subprocess.run(self._login(script), stdin=subprocess.DEVNULL, capture_output=True,
                              text=True, timeout=DEADLINE * 3)
        printed = done.stdout.split("\0")
        assert done.returncode == 0, f"{commands[len(printed) - 1]}\n{done.stderr}"
        assert not re.search("^pcanlin", done.stderr.replace(NO_PORT, ""), re.M), done.stderr
        return zip(commands, printed)

    def type(self, *commands):
        """Returns what each command printed. All must succeed, and ours without a warning."""
        printed = {}
        for endless, group in itertools.groupby(commands, ENDLESS.match):
            if endless:
                self._open_terminal(*group)
            else:
                printed.update(self._run(list(group)))
        return printed

    def follow(self, page, title=None, leaving_out=()):
        commands = commands_in(page, title)
        assert commands and set(leaving_out) <= set(commands)
        return self.type(*(command for command in commands if command not in leaving_out))
