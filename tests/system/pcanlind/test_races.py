"""Things that happen at the same time: a set and a frame, a reboot and a job, a late reply."""

import pytest

from support import wait_for
from support.bridge import Bridge
from support.second_model import Model
from support.second_rig import overridden, repeating, send_at_once

pytest_plugins = ["support.second_rig"]

# No override is needed, so none shows a reboot.
READY_MADE = {"baud": 57600, "can_forward": 0x84, "lin_forward": 0x84}
BTR_250K = 0x011C
FRAME = "send can 123#0011223344556677"


def reboot_after(model, code):
    model.instead_of(code, lambda serve: (serve(), model.reboot()))


def test_length_that_is_loaded_while_frames_flow_is_kept(start):
    _, bridge = start("lin.termination=master", paced=True)
    with repeating(lambda: send_at_once(bridge, ["send lin 10#1122"])), bridge.connect() as client:
        client.request("stage lin.frame.0x10.length 4")
        client.request("stage lin.schedule " + "0x20:50 " * 10)
        client.request("commit")
        wait_for(lambda: bridge.fates("lin").get("dropped.length", 0) > 1)
    assert bridge.get("lin.frame.0x10.length") == "4"


def test_queued_frames_do_not_count_as_sent_once_the_interface_is_off(start):
    model, bridge = start("bridge.baud=4800", paced=True)
    verdicts = send_at_once(bridge, [FRAME] * 60 + ["set can.active off"])[:60]
    assert verdicts.count("inactive") == 60 - len(model.can_sent) > 0


def test_poll_during_flash_gets_its_answer(start):
    model, bridge = start("lin.termination=master", paced=True)
    model.slaves[0x10] = (b"\x01\x02", False)
    verdicts = []
    with repeating(lambda: verdicts.extend(send_at_once(bridge, ["send lin 10#R"]))):
        wait_for(lambda: bridge.request("flash") == {} and len(verdicts) > 20)
    assert set(verdicts) == {"OK"}


def test_answer_to_a_poll_is_waited_for_behind_can_frames(start):
    model, bridge = start("lin.termination=master", paced=True)
    model.slaves[0x10] = (b"\x01\x02", False)

    def crowd(serve):
        serve()
        for _ in range(200):
            model.receive_can(0x123, bytes(8))

    model.instead_of(0x81, crowd)
    assert bridge.request("send lin 10#R")["data"] == "01 02"


def test_error_of_a_poll_is_kept_when_its_acknowledgement_has_no_number(start):
    model, bridge = start("lin.termination=master", "bridge.window=7", unnumbered=True, paced=True)
    model.slaves[0x10] = (b"\x01\x02\x03", False)
    for _ in range(5):
        assert send_at_once(bridge, ["send lin 10#R"] + [FRAME] * 6)[0] == "checksum"


def test_probe_that_is_cut_short_puts_the_length_back(start):
    model, bridge = start("lin.termination=master", "lin.schedule=0x10:50", "lin.bitrate=2400",
                          paced=True)
    model.slaves[0x10] = (bytes(8), True)
    with bridge.connect() as prober:
        prober.send("lin probe 0x10")
        wait_for(lambda: model.ram["lengths"][0x10] != 2, interval=0.001)
        bridge.request("set lin.master on")
        assert prober.line().startswith("ERR ")
    wait_for(lambda: (model.ram["lengths"][0x10], model.ram["enhanced"][0x10]) == (2, 0))


def test_clients_that_left_while_waiting_for_the_lock_are_forgotten(start):
    model, bridge = start("lin.termination=master")
    with bridge.connect() as holder:
        holder.request("lin lock")
        for _ in range(70):
            with bridge.connect() as waiter:
                waiter.send("lin lock", "send lin 3C#0102030405060708")
            bridge.status()
    with bridge.connect() as client:
        client.request("lin lock")
    assert model.lin_sent == []


@pytest.mark.parametrize("later", [7, 8, 9])
def test_acknowledgement_that_others_overtake_goes_to_no_other_frame(start, later):
    model, bridge = start("bridge.window=7", paced=True)
    model.delay_next_ack = later
    send_at_once(bridge, [FRAME] * 50)
    assert bridge.fates("can") == {"sent": 49, "unconfirmed": 1}


def test_ok_without_a_number_is_not_taken_from_a_module_that_numbers(start):
    """As when a frame's STX is damaged, and the module finds 02 00 00 00 in its data."""
    model, bridge = start()
    model.instead_of(0x41, lambda serve: model.receive_noise(bytes.fromhex("02010001")))
    assert send_at_once(bridge, ["send can 123#02000000"]) == ["unconfirmed"]


def test_exit_survives_a_lost_change_of_baud_rate(start):
    model, bridge = start()
    model.instead_of(0x00, lambda serve: None)
    bridge.stop()
    assert (model.baud, overridden(model.ram)) == (38400, (38400, 0, 0))


def test_exit_restores_the_masks_even_if_the_module_is_lost_over_the_baud_rate(start):
    model, bridge = start()
    model.instead_of(0x00, lambda serve: setattr(model, "baud", 4800))
    bridge.stop()
    assert overridden(model.ram)[1:] == (0, 0)


def test_keep_keeps_the_rate_after_flash(start):
    model, bridge = start("bridge.baud=keep")
    for request in ("set serial.baud 4800", "flash", "set lin.retries 1"):
        bridge.request(request)
    assert model.baud == 38400


def test_silent_reboot_in_the_middle_of_flash_stores_nothing_wrong(start):
    model, bridge = start("can.bitrate=250k", banner=False, flashed={"baud": 57600})
    reboot_after(model, 0x60)
    assert send_at_once(bridge, ["flash"]) == ["link"]
    wait_for(lambda: model.can_bitrate == BTR_250K)


def test_silent_reboot_after_a_setting_was_found_right_is_noticed(short_tmp):
    with Model(banner=False, flashed={"baud": 57600}) as model:
        model.ram["can_bitrate"] = BTR_250K
        reboot_after(model, 0x4D)
        with Bridge(short_tmp, model.path, "can.bitrate=250k"):
            wait_for(lambda: model.can_bitrate == BTR_250K)


def test_silent_reboot_is_noticed_when_only_data_is_wanted(start):
    model, bridge = start(banner=False, flashed={**READY_MADE, "publish": [1] * 64})
    bridge.request("send lin 00000050#1122")
    model.reboot()
    wait_for(lambda: model.ram["data"].get(0x10) == b"\x11\x22")


def test_silent_reboot_to_a_schedule_of_the_same_size_is_noticed(start):
    model, _ = start("lin.schedule=0x11:20", banner=False,
                     flashed={**READY_MADE, "schedule": [(0x10, 50)]})
    model.reboot()
    wait_for(lambda: model.ram["schedule"] == [(0x11, 20)])


def test_silent_reboot_after_defaults_is_noticed(start):
    model, bridge = start("can.bitrate=250k", banner=False, flashed=READY_MADE)
    bridge.request("defaults")
    model.reboot()
    wait_for(lambda: model.can_bitrate == BTR_250K)


def test_module_that_keeps_rebooting_does_not_flood_the_log(start):
    model, bridge = start(flashed={"baud": 57600})
    for losses in range(1, 11):
        model.reboot()
        wait_for(lambda: bridge.counters()["bridge.link.losses"] >= losses)
        bridge.wait_link("up")
    assert bridge.log().count("link ") < 15
