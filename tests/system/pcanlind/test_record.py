"""The socket's record stream."""

from support import wait_for

pytest_plugins = ["support.rig", "support.second_rig"]


def words(stream, count):
    return [stream.line().split(" ", 1)[1] for _ in range(count)]


def test_record_has_directions_and_only_what_was_on_the_wire(rig):
    rig.sim.command("slave 10#0102")
    rig.bridge.request("set lin.termination master")
    with rig.bridge.stream("record") as record:
        for frame in ("can 123#01", "lin 00000045#AABB", "lin 11#0304", "lin 10#R"):
            rig.bridge.request(f"send {frame}")
        for command in ("can 456#02", "lin-error 0x0C", "lin-error 4"):
            rig.sim.command(command)
        assert words(record, 6) == ["can tx 123#01", "lin tx 011#0304 classic",
                                    "lin rx 010#0102 classic", "can rx 456#02", "lin event 0C",
                                    "lin error 04"]
        rig.sim.command("unplug")
        assert words(record, 1) == ["link down"]


def test_slow_reader_is_told_how_many_frames_it_missed(start):
    total = 14000
    model, bridge = start()
    with bridge.stream("record can") as record:
        for _ in range(total):
            model.receive_can(0x123, bytes(8))
        wait_for(lambda: bridge.counters()["bridge.can.received"] == total)
        got = 0
        while (line := words(record, 1)[0]).startswith("can rx"):
            got += 1
    assert line == f"can missed {total - got}"
