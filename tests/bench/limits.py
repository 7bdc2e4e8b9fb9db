"""What the serial line allows, and how a run is compared with that. See docs/dev/benchmark.md."""

BYTES_PER_SECOND = 57600 / 10

# Bytes on the line, for standard frames with 8 data bytes
WRITE, ACK, FORWARDED = 15, 4, 14
LIN_POLL, LIN_ANSWER = 5, 12

LIN_FRAME_TIME = (34 + 10 * 9) / 19200

# Frames a second
TO_BUS = BYTES_PER_SECOND / WRITE
FROM_BUS = BYTES_PER_SECOND / FORWARDED
FROM_BUS_BESIDE_ACKS = (BYTES_PER_SECOND - ACK * TO_BUS) / FORWARDED
BOTH_WAYS = TO_BUS + FROM_BUS_BESIDE_ACKS
LIN_POLLS = 1 / ((LIN_POLL + LIN_ANSWER) / BYTES_PER_SECOND + LIN_FRAME_TIME)


def steady_rate(*flows):
    """Frames a second of all flows together, over the middle 80% of the time that they share.

    A flow is the list of its frames' times. One without frames is left out.
    """
    flows = list(filter(None, flows))
    start, end = max(flow[0] for flow in flows), min(flow[-1] for flow in flows)
    margin = (end - start) / 10
    middles = [[time for time in flow if start + margin <= time <= end - margin] for flow in flows]
    assert min(map(len, middles)) > 1, "the flows did not run at the same time"
    return sum((len(middle) - 1) / (middle[-1] - middle[0]) for middle in middles)


def numbered(identifier, count):
    """Frames that count up as the simulator's streams do."""
    return [f"{identifier:03X}#{number.to_bytes(4, 'little').hex().upper()}A55A3CC3"
            for number in range(count)]


def check_arrival(what, arrived, expected):
    """Fails unless the frames arrived whole, once and in order."""
    for index, (got, wanted) in enumerate(zip(arrived, expected)):
        assert got == wanted, f"{what}: frame {index} is {got}, not {wanted}"
    assert len(arrived) == len(expected), f"{what}: {len(arrived)} frames of {len(expected)}"
