"""The rows that need vcan: how well each bridge uses the serial line."""

import contextlib
import statistics
import time

from . import limits, rigs
from .limits import check_arrival, numbered, steady_rate
from .table import Row, at_least, under

SECONDS = 5
ADAPTER_LATENCY = 16
ROUND_TRIPS = 256
OUT, BACK = 0x123, 0x321

# slcan spells a frame in 22 bytes. This only sizes its runs.
SLCAN_RATE = limits.BYTES_PER_SECOND / 22


def measure(rig, method, *arguments, **options):
    with contextlib.ExitStack() as stack:
        return method(rig(stack, **options), *arguments)


def collect(socket, what, expected):
    """The times at which exactly these frames reached the socket."""
    arrived = socket.receive(len(expected)) + socket.drain(quiet=0.05)
    check_arrival(what, [frame.text for frame in arrived], expected)
    return [frame.time for frame in arrived]


def carry(rig, out_rate, back_rate, meanwhile=lambda rig: time.sleep(SECONDS)):
    """Frames a second, in a run with enough frames for these rates."""
    out, back = numbered(OUT, int(out_rate * SECONDS)), numbered(BACK, int(back_rate * SECONDS))
    if back:
        rig.stream(BACK, len(back))
    rig.host.send(*out)
    meanwhile(rig)
    return steady_rate(collect(rig.bus, "to the bus", out), collect(rig.host, "from the bus", back))


def throughput(what, target, out_rate, back_rate, latency=0):
    slcan_rates = (SLCAN_RATE if rate else 0 for rate in (out_rate, back_rate))
    yield Row(f"{what}, frames/s",
              measure(rigs.pcanlind, carry, out_rate, back_rate, latency=latency),
              at_least(target), out_rate + back_rate,
              control=measure(rigs.control, carry, out_rate, back_rate, latency=latency),
              slcand=measure(rigs.slcand, carry, *slcan_rates, latency=latency))


def echo(rig):
    """The median time in ms from a write to the answer of a node on the bus."""
    times = []
    for out, back in zip(numbered(OUT, ROUND_TRIPS), numbered(BACK, ROUND_TRIPS)):
        time.sleep(0.003)
        start = time.time()
        rig.host.send(out)
        [request] = rig.bus.receive(1)
        rig.bus.send(back)
        [answer] = rig.host.receive(1)
        check_arrival("a round trip", [request.text, answer.text], [out, back])
        times.append(answer.time - start)
    return 1000 * statistics.median(times)


def round_trip():
    own, control, slcand = (measure(rig, echo)
                            for rig in (rigs.pcanlind, rigs.control, rigs.slcand))
    yield Row("one out and one back, median ms", own, under(0.8), slcand, control, slcand)


def poll(rig):
    count = int(limits.LIN_POLLS * SECONDS)
    rig.host.send(*["030#R"] * count)
    time.sleep(SECONDS)
    answers = [f"030#{number % 256:02X}112233445566A5" for number in range(count)]
    return steady_rate(collect(rig.host, "the slave's answers", answers))


def lin_polls():
    yield Row("back-to-back LIN polls, polls/s", measure(rigs.pcanlind, poll, kind="lin"),
              at_least(0.9), limits.LIN_POLLS, control=measure(rigs.control, poll, kind="lin"))


def get():
    times = []

    def ask(rig):
        end = time.monotonic() + 0.9 * SECONDS
        with rig.bridge.connect() as connection:
            while time.monotonic() < end:
                time.sleep(0.05)
                start = time.monotonic()
                reply = connection.request("get can.bitrate")
                times.append(1000 * (time.monotonic() - start))
                assert reply == {"can.bitrate": "500000"}, f"get answered {reply}"

    measure(rigs.pcanlind, carry, limits.TO_BUS, limits.FROM_BUS_BESIDE_ACKS, ask)
    yield Row("get under full load, median ms", statistics.median(times), under(50))
    yield Row("get under full load, slowest ms", max(times), under(50))


ROWS = {
    "to-bus": lambda: throughput("to the bus", 0.98, limits.TO_BUS, 0),
    "from-bus": lambda: throughput("from the bus", 0.98, 0, limits.FROM_BUS),
    "latency": lambda: throughput(f"to the bus behind {ADAPTER_LATENCY} ms", 0.9, limits.TO_BUS, 0,
                                  ADAPTER_LATENCY),
    "both-ways": lambda: throughput("both ways at once", 0.95, limits.TO_BUS,
                                    limits.FROM_BUS_BESIDE_ACKS),
    "round-trip": round_trip,
    "lin-polls": lin_polls,
    "get": get,
}
