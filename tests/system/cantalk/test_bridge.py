"""cantalk through pcanlind and the simulated module, with the node on the module's CAN bus."""

import random

from support.bridge import Bridge
from support.cantalk import intel_hex, node, rows
from support.simulator import Simulator


def test_16_kib_are_flashed_and_verified_with_no_frame_dropped(short_tmp, vcan):
    image = random.Random(16).randbytes(16384)
    (short_tmp / "image.hex").write_text(intel_hex(0xE000, image))
    with (node(vcan, 5, "--bitrate", "500k", "--buffer", "4096"),
          Simulator(short_tmp, can_bus=vcan) as sim,
          Bridge(short_tmp, sim.link, "can.bitrate=500k", vcan=True) as bridge):
        [row] = rows(bridge.can, "--node", 5, "--retries", 0, "--timeout", 10,
                     "flash", short_tmp / "image.hex")
        assert (row["result"], row["bytes"]) == ("ok", 16384)

        # The download begins, and has 32 buffers of 86 frames. 342 blocks are read back.
        sent = 1 + 32 * 86 + 342
        assert bridge.wait_fates("can", sent) == {"sent": sent}
        assert bridge.counters()["bridge.can.received"] == 1 + 32 + 2731
        assert sim.counters()["can.discarded"] == 0
        [row] = rows(vcan, "--node", 5, "read", 0xE000, "16k", "--block-size", 90)
        assert bytes.fromhex(row["data"]) == image
