"""Runs cantalk, and its simulated node, for a test."""

import contextlib
import json
import subprocess

from support import program, running


def cantalk(*arguments, status=0):
    done = subprocess.run([program("cantalk"), *map(str, arguments)], capture_output=True,
                          text=True, timeout=150)
    assert done.returncode == status, done.stderr
    return done


def rows(*arguments, status=0):
    """The objects that cantalk prints with --json."""
    done = cantalk(*arguments, "--json", status=status)
    return [json.loads(line) for line in done.stdout.splitlines()]


@contextlib.contextmanager
def node(interface, number, *options):
    with running(program("cantalk"), interface, "--node", str(number), "simulate", *options,
                 stdout=subprocess.PIPE, text=True) as process:
        assert "ready" in process.stdout.readline()
        yield
    assert process.returncode == 0


def intel_hex(address, data):
    """The data as Intel HEX, in lines that end in CRLF."""
    def record(kind, offset, body):
        fields = bytes([len(body), *offset.to_bytes(2, "big"), kind, *body])
        return f":{fields.hex().upper()}{-sum(fields) & 0xFF:02X}\r\n"

    lines = []
    for at in range(address, address + len(data), 16):
        lines.append(record(4, 0, (at >> 16).to_bytes(2, "big")))
        lines.append(record(0, at & 0xFFFF, data[at - address:][:16]))
    return "".join(lines) + record(1, 0, b"")
