"""Replies that the manuals do not list, and the second look at a status."""

import asyncio
import math

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import callback
import pytest

from tests.flows import add_entry

from .rack import AcfRack, SdaRack, until


@pytest.fixture
def transport():
    return "serial"


def states(rack):
    """Return each entity's state, by the name that `rack.state` takes."""
    return {
        state.entity_id.replace(f".{rack.family}_", "."): state.state
        for state in rack.hass.states.async_all()
    }


def watch_all(rack):
    changes = []

    @callback
    def collect(event):
        changes.append((event.data["entity_id"], event.data["new_state"].state))

    rack.hass.bus.async_listen(EVENT_STATE_CHANGED, collect)
    return changes


def spliced(frame, place, data):
    return frame[:place] + data + frame[place + len(data) :]


def sda(place, data):
    return SdaRack, spliced(SdaRack.status_reply, place, data)


def acf(place, data, banks=range(4)):
    frame = AcfRack.status_reply
    for bank in banks:
        frame = spliced(frame, 3 + 16 * bank + place, data)
    return AcfRack, frame


UNKNOWN_MAINS = {"sensor.mains": "unknown", "binary_sensor.mains_problem": "unknown"}
ODD_STATUSES = [
    (*sda(4, b"\x02"), {}),
    (*sda(6, b"\x03"), {"switch.block_2": "off"}),
    (
        *sda(8, b"\x07"),
        {"switch.block_3": "unknown", "binary_sensor.block_3_resetting": "unknown"},
    ),
    (*sda(11, b"\x03"), UNKNOWN_MAINS),
    (*acf(3, b" 985"), {"sensor.voltage": "98.5"}),
    (*acf(3, b"\x00985"), {"sensor.voltage": "98.5"}),
    (*acf(3, b"98.5"), {"sensor.voltage": "98.5"}),
    (*acf(3, b"----"), {"sensor.voltage": "unknown"}),
    (*acf(3, b"    ", banks=[0, 2]), {}),
    (*acf(1, b" 0"), {"sensor.frequency": "0"}),
    (*acf(1, b"--"), {"sensor.frequency": "unknown"}),
    (*acf(10, b"-"), {"binary_sensor.wiring_fault": "unknown"}),
    (
        *acf(11, b"f"),
        {"binary_sensor.ground_fault": "on", "calendar.supply_events": "on"},
    ),
    (*acf(12, b"?"), UNKNOWN_MAINS),
    (*acf(13, b"-", banks=[0]), {"switch.bank_1_overvoltage_protection": "unknown"}),
    (*acf(15, b"R", banks=[1]), {"switch.bank_2": "unknown"}),
    (*acf(15, b"d", banks=[3]), {"switch.bank_4": "off"}),
]


@pytest.mark.parametrize(("rack", "reply", "changes"), ODD_STATUSES, indirect=["rack"])
async def test_an_odd_field_costs_at_most_its_own_entity(hass, rack, reply, changes):
    await rack.serve()
    entry = await add_entry(hass, rack.domain, rack.server)
    await asyncio.sleep(45)
    before = states(rack)
    rack.device.faults.add("replaced", match=rack.STATUS, data=reply, times=math.inf)
    await asyncio.sleep(10)
    assert states(rack) == before | changes

    # The set-up form takes it for a conditioner too.
    await hass.config_entries.async_remove(entry.entry_id)
    await add_entry(hass, rack.domain, rack.server)
    await asyncio.sleep(45)
    assert states(rack) == before | changes


@pytest.mark.parametrize("rack", [SdaRack], indirect=True)
@pytest.mark.parametrize(
    ("reply", "changes"),
    [
        ("02 05 04 ff 00", {"number.sleep_time": "unknown"}),
        ("02 05 04 1e 02", {"switch.sleep": "unknown"}),
        ("02 06 06 ff ff 00", {"time.power_on_time": "unknown"}),
        ("02 06 06 07 00 ff", {"switch.power_on_timer": "unknown"}),
        ("02 0c 0d 02" + " 8c 64" * 4, {"sensor.protection_mode": "unknown"}),
        ("02 07 0f 09 01 03 03", {}),
        ("02 07 0f 03 56 31 2e", {}),
    ],
)
async def test_an_odd_setting_costs_at_most_its_own_entity(rack, reply, changes):
    await rack.start()
    before, reply = states(rack), bytes.fromhex(reply)
    rack.device.faults.add("replaced", match=reply[2], data=reply, times=math.inf)
    await rack.reload()
    assert states(rack) == before | changes


@pytest.mark.parametrize(
    ("rack", "reply"), [row[:2] for row in ODD_STATUSES], indirect=["rack"]
)
async def test_an_odd_status_is_not_believed_once(rack, reply):
    await rack.start()
    changes = watch_all(rack)
    rack.device.faults.add("replaced", match=rack.STATUS, data=reply)
    await asyncio.sleep(20)
    assert changes == []


async def test_no_single_flipped_bit_of_a_status_is_shown(rack):
    if rack.family == "acf":
        # With one bank there is no majority to outvote the bit.
        rack.device = rack.simulator(1, reports_current=True, moving=False)
    await rack.start()
    changes, faults = watch_all(rack), rack.device.faults
    for bit in range(8 * {"sda": 16, "acf": 19}[rack.family]):
        faults.add("corrupted", position=bit, match=rack.STATUS)
        await asyncio.sleep(20)
        assert not faults.pending
    assert changes == []


async def test_a_flipped_bit_in_the_very_first_status_is_not_shown(rack):
    place, off = {"sda": (4, b"\x00"), "acf": (18, b"D")}[rack.family]
    flipped = spliced(rack.status_reply, place, off)
    shown = rack.watch("switch.{outlet}_1")
    # An ACF's first two reads test whether its gateway needs a pause.
    rack.device.faults.add("split", times={"sda": 1, "acf": 2}[rack.family])
    rack.device.faults.add("replaced", match=rack.STATUS, data=flipped)
    await rack.start()
    assert shown == ["on"]


async def test_news_is_read_again_at_once_and_then_shown(rack):
    await rack.start(scan_interval=600)
    rack.device.voltage = 150
    await until(lambda: rack.state("binary_sensor.mains_problem") == "on", 600)
    first, second = rack.device.requests[-2:]
    assert first.command == second.command == rack.STATUS
    assert second.time - first.time < 0.7
    assert float(rack.state("sensor.voltage")) == 150


async def test_a_load_that_never_stands_still_is_still_shown(rack):
    volts = iter([110, 135, 104, 128, 116] * 100)

    def leap(request):
        rack.device.voltage = next(volts)

    await rack.start()
    shown = rack.watch("sensor.voltage")
    rack.device.faults.add("late", match=leap)
    await asyncio.sleep(60)
    assert len(shown) >= 5
    assert {float(state) for state in shown} <= {110, 135, 104, 128, 116}


async def test_a_step_against_a_trend_is_read_again(rack):
    volts = iter([121, 122, 123, 124, 125, 126, 125, 127, 128, 129])

    def drift(request):
        if request.command == rack.STATUS:
            rack.device.voltage = next(volts, 129)

    await rack.start()
    shown = rack.watch("sensor.voltage")
    rack.device.faults.add("late", match=drift)
    await asyncio.sleep(60)
    shown = list(map(float, shown))
    assert (shown, shown[-1]) == (sorted(shown), 129)


@pytest.mark.parametrize("rack", [AcfRack], indirect=True)
async def test_one_bad_status_does_not_withdraw_a_reset_that_waited(rack):
    await rack.start(scan_interval=3600)
    await rack.reset(1, seconds=10)
    waiting = asyncio.create_task(rack.reset(4, seconds=5))
    # Just before its turn, with no poll left to meet the fault.
    await asyncio.sleep(11.1)
    flipped = spliced(rack.status_reply, 3 + 16 * 3 + 15, b"D")
    rack.device.faults.add("replaced", match=rack.STATUS, data=flipped)
    await waiting
    assert (rack.outlets[4].resets, rack.device.faults.pending) == (1, [])
