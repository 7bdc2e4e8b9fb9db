"""The shared fixtures do what the other tests rely on."""

import os
import select
import socket
import subprocess
import tty

from support import DEADLINE


def open_raw(path):
    port = open(os.open(path, os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0)
    tty.setraw(port)
    return port


def read_exactly(port, size):
    data = b""
    while len(data) < size and select.select([port], [], [], DEADLINE)[0]:
        data += port.read(size - len(data))
    return data


def test_a_vcan_interface_carries_a_frame(vcan):
    with socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW) as listener:
        listener.settimeout(DEADLINE)
        listener.bind((vcan,))
        subprocess.run(["cansend", vcan, "123#0A0B"], check=True)
        assert listener.recv(16) == bytes.fromhex("23010000 02000000 0A0B0000 00000000")


def test_every_byte_passes_the_usb_adapter_both_ways(usb_serial):
    assert os.path.realpath(usb_serial.link) == "/dev/ttyUSB0"
    data = bytes(range(256)) * 4
    with open_raw(usb_serial.link) as near, open_raw(usb_serial.far_end) as far:
        for sender, receiver in ((near, far), (far, near)):
            sender.write(data)
            assert read_exactly(receiver, len(data)) == data
