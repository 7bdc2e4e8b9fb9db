"""Runs pcanlinctl for a test: in a pipe or on a terminal, and against a scripted daemon."""

import contextlib
import json
import os
import pty
import select
import socketserver
import subprocess
import threading

from support import DEADLINE, program, running


class Ctl:
    """pcanlinctl with some arguments that every call gets, such as -S SOCKET."""

    def __init__(self, *arguments):
        self.command = [program("pcanlinctl"), *arguments]

    def run(self, *arguments, stdin=b""):
        """A CompletedProcess with text in stdout and stderr, whatever the exit status."""
        stdin = stdin.encode() if isinstance(stdin, str) else stdin
        done = subprocess.run([*self.command, *arguments], input=stdin, capture_output=True,
                              timeout=DEADLINE)
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        return done

    def __call__(self, *arguments, **options):
        """The output of a call that must succeed."""
        done = self.run(*arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def fails(self, *arguments, status=1, **options):
        """The message of a call that must fail, and print nothing else."""
        done = self.run(*arguments, **options)
        assert (done.returncode, done.stdout) == (status, ""), done.stderr
        return done.stderr

    def values(self, *arguments, **options):
        return dict(line.split("=", 1) for line in self(*arguments, **options).splitlines())

    def objects(self, *arguments, **options):
        output = self("--json", *arguments, **options)
        return [json.loads(line) for line in output.splitlines()]

    def json(self, *arguments, **options):
        only, = self.objects(*arguments, **options)
        return only

    def start(self, *arguments):
        """A context with the running process, whose output is unbuffered bytes."""
        return running(*self.command, *arguments, stdin=subprocess.DEVNULL,
                       stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0)

    def on_terminal(self, *arguments, typed=""):
        """The exit status, and all that appeared on the terminal."""
        master, slave = pty.openpty()
        os.write(master, typed.encode())
        screen = b""
        with running(*self.command, *arguments, stdin=slave, stdout=slave, stderr=slave) as process:
            os.close(slave)
            with contextlib.suppress(OSError):  # EIO, once the program has ended
                while select.select([master], [], [], DEADLINE)[0]:
                    screen += os.read(master, 65536)
            os.close(master)
            return process.wait(DEADLINE), screen.decode().replace("\r\n", "\n")


def next_line(process):
    """The next line of a process from Ctl.start()."""
    assert select.select([process.stdout], [], [], DEADLINE)[0], "no line came"
    return process.stdout.readline().decode()


class ScriptedDaemon(socketserver.ThreadingUnixStreamServer):
    """Says what pcanlind never would. replies maps a verb to bytes, or to a function that writes.

    Other verbs get OK, and a reply of None closes the connection.
    """

    daemon_threads = True

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            with contextlib.suppress(ConnectionError):
                for line in self.rfile:
                    self.server.requests.append(line.decode().strip())
                    reply = self.server.replies.get(line.split()[0].decode(), b"OK\n")
                    if reply is None:
                        return
                    if callable(reply):
                        reply(self.wfile)
                    else:
                        self.wfile.write(reply)

    def __init__(self, path):
        super().__init__(str(path), self.Handler)
        self.path = path
        self.replies = {}
        self.requests = []
        self.ctl = Ctl("-S", path)
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def __exit__(self, *exception):
        self.shutdown()
        super().__exit__(*exception)
