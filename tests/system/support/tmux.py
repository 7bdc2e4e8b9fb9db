"""A program in a window of a tmux server of its own, as a user at a terminal sees it."""

import re
import shlex

from support import output_of, wait_for


class Window:
    """A context. The command's exit status, and then the terminal's mode, follow its output."""

    def __init__(self, folder, *command, columns=80, rows=24, **environment):
        self.tmux = ["tmux", "-u", "-f", "/dev/null", "-S", folder / "tmux"]
        environment = {"LC_ALL": "C.UTF-8", "NO_COLOR": "", **environment}
        words = ["env", *(f"{name}={value}" for name, value in environment.items()), *command]
        self("new-session", "-d", "-x", str(columns), "-y", str(rows), "sh", "-c",
             f"trap : INT; {shlex.join(map(str, words))}; echo status=$? $(stty -a | "
             "grep -Eow -- '-?(icanon|echo)'); exec cat", ";", "set", "status", "off")

    def __call__(self, *arguments):
        return output_of(*self.tmux, *arguments, encoding="utf-8")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self("kill-server")

    def text(self, styles=False):
        return self("capture-pane", "-p", *(["-e"] if styles else [])).rstrip("\n")

    def wait(self, *patterns, styles=False):
        """The window's text, once it matches all patterns."""
        text = ""

        def matches():
            nonlocal text
            text = self.text(styles)
            return all(re.search(pattern, text, re.M) for pattern in patterns)

        try:
            wait_for(matches, patterns, interval=0.05)
        except AssertionError as error:
            raise AssertionError(f"{error} in:\n{text}") from None
        return text

    def press(self, *keys):
        self("send-keys", *keys)

    def resize(self, columns, rows):
        self("resize-window", "-x", str(columns), "-y", str(rows))
