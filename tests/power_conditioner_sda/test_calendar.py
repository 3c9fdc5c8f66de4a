"""The calendar of the conditioner's log."""

import asyncio
from dataclasses import replace
from datetime import datetime, timedelta
import math

from homeassistant.util import dt as dt_util
import pytest

from power_lab.simulators import SdaEvent
from tests.conditioners.calendar import events_of, summaries_of
from tests.conditioners.rack import ENTRY_ID, until

from .events import BROWNOUT, surge

CALENDAR = "calendar.supply_events"
STORE = f"power_conditioner_sda.{ENTRY_ID}.supply_events"
UNSET = SdaEvent(
    "overvoltage", datetime(2000, 1, 1, 0, 7), 150, datetime(2000, 1, 1, 0, 9), 143
)


@pytest.fixture(autouse=True)
async def zone(hass, rack):
    await hass.config.async_set_time_zone("America/Sao_Paulo")
    rack.device.now = dt_util.now


def times(event):
    return tuple(datetime.fromisoformat(event[key]) for key in ("start", "end"))


def length(event):
    start, end = times(event)
    return end - start


async def starts(rack):
    return [times(event)[0].replace(tzinfo=None) for event in await events_of(rack)]


@pytest.mark.parametrize(
    ("language", "summary", "description"),
    [
        (
            "en",
            "Undervoltage, 88 V",
            (
                "Start, by the conditioner's clock: 2026-01-31 23:58, 92 V. "
                "End: 2026-02-01 00:04, 88 V."
            ),
        ),
        (
            "pt-BR",
            "Subtensão, 88 V",
            (
                "Início, pelo relógio do condicionador: 31/01/2026 23:58, 92 V. "
                "Término: 01/02/2026 00:04, 88 V."
            ),
        ),
    ],
)
async def test_the_past_is_included(hass, rack, language, summary, description):
    rack.device.log.add(BROWNOUT)
    await rack.start()
    hass.config.language = language
    assert await events_of(rack) == [
        {
            "start": "2026-01-31T23:58:00-03:00",
            "end": "2026-02-01T00:04:00-03:00",
            "summary": summary,
            "description": description,
        }
    ]
    assert rack.state(CALENDAR) == "off"
    assert rack.written == []


async def test_ranges(rack):
    midnight = surge(0).start
    rack.device.log.events = [BROWNOUT, replace(surge(0), end=midnight)]
    await rack.start()
    under, over = "Undervoltage, 88 V", "Overvoltage, 150 V"
    for start, end, expected in (
        ("01-01 00:00", "01-31 23:58", []),
        ("01-01 00:00", "02-01 00:00", [under]),
        ("02-01 00:00", "03-01 00:00", [under]),
        ("02-01 00:04", "03-01 00:00", []),
        ("03-01 00:00", "04-01 00:00", [over]),
    ):
        assert await summaries_of(rack, f"2026-{start}", f"2026-{end}") == expected


@pytest.mark.parametrize("when_full", ["drop_oldest", "clear", "wrap"])
async def test_what_a_full_log_drops_is_kept(rack, when_full):
    log = rack.device.log
    log.events = [surge(number) for number in range(3)]
    log.capacity, log.when_full = 3, when_full
    await rack.start()
    for number in range(3, 7):
        if when_full == "wrap":
            log.events[number % 3] = surge(number)
        else:
            log.add(surge(number))
        await asyncio.sleep(60)
    await rack.reload()
    assert await starts(rack) == [surge(number).start for number in range(7)]


async def test_events_of_one_minute_stay_apart(rack):
    log = rack.device.log
    log.events = [replace(surge(0), start_voltage=volts) for volts in (150, 160, 160)]
    await rack.start()
    for held in (log.events[1:], log.events[1:2], [], log.events):
        log.events = held
        await asyncio.sleep(60)
        assert [s[-5:-2] for s in sorted(await summaries_of(rack))] == [
            "150",
            "160",
            "160",
        ]


async def test_the_newest_500_are_kept(rack):
    rack.line_speed = False
    await rack.start()
    for first in (0, 255, 510):
        rack.device.log.events = [surge(first + n) for n in range(255)]
        await asyncio.sleep(60)
    assert await starts(rack) == [surge(number).start for number in range(265, 765)]


async def test_an_event_goes_on_across_a_reload_and_ends(rack):
    await rack.start()
    rack.device.voltage = 150
    await until(lambda: rack.state(CALENDAR) == "on", 60)
    await rack.reload()
    assert rack.state(CALENDAR) == "on"
    assert await summaries_of(rack) == ["Overvoltage, 150 V (still going on)"]
    rack.device.voltage = 160
    rack.device.voltage = 127
    await until(lambda: rack.state(CALENDAR) == "off", 10)
    await asyncio.sleep(60)
    assert await summaries_of(rack) == ["Overvoltage, 160 V"]


async def test_an_old_event_with_no_end_gets_none(rack):
    rack.device.log.events = [replace(surge(0), end=None)]
    rack.device.log.capacity, rack.device.log.when_full = 1, "stop"
    await rack.start()
    rack.device.voltage = 150
    await asyncio.sleep(60)
    (event,) = await events_of(rack)
    assert event["summary"] == "Overvoltage, 150 V (no end logged)"
    assert length(event) == timedelta(seconds=1)


async def test_it_can_be_read_while_the_conditioner_is_away(rack):
    await rack.start()
    rack.device.voltage = 90
    await until(lambda: rack.state(CALENDAR) == "on", 60)
    rack.device.power_off()
    await asyncio.sleep(100)
    assert rack.state(CALENDAR) == "off"
    assert await summaries_of(rack) == ["Undervoltage, 90 V (no end logged)"]


@pytest.mark.parametrize("error", [timedelta(days=-400), timedelta(hours=3)])
async def test_a_wrong_clock_is_pointed_out(rack, error):
    rack.device.now = lambda: dt_util.now() + error
    await rack.start(120)
    rack.device.voltage = 150
    await asyncio.sleep(60)
    (event,) = await events_of(rack)
    start, end = times(event)
    assert abs(start - rack.device.now()) < timedelta(minutes=2)
    assert timedelta(seconds=1) < end - start <= timedelta(minutes=2)
    assert "seems to be wrong" in event["description"]


async def test_a_right_clock_is_not_blamed_for_an_absence(rack):
    await rack.start(120)
    rack.device.power_off()
    await asyncio.sleep(100)
    rack.device.log.add(BROWNOUT)
    rack.device.power_on()
    await asyncio.sleep(120)
    rack.device.voltage = 150
    await asyncio.sleep(60)
    assert ["wrong" in e["description"] for e in await events_of(rack)] == [False] * 2


async def test_with_an_unset_clock_an_event_is_where_it_was_seen(rack):
    rack.device.log.add(replace(UNSET, kind="undervoltage"))
    await rack.start(120)
    rack.device.log.add(UNSET)
    await asyncio.sleep(60)
    await rack.reload()
    unseen, seen = await events_of(rack)
    assert unseen["start"].startswith("2000-01-01T00:07")
    start, end = times(seen)
    assert abs(start - dt_util.now()) < timedelta(minutes=1)
    assert end - start == timedelta(minutes=2)
    assert "2000-01-01 00:07, 150 V" in seen["description"]
    assert "was not set" in seen["description"]


@pytest.mark.parametrize(
    ("start", "end"), [(surge(5).start, surge(1).end), (UNSET.start, surge(1).end)]
)
async def test_a_clock_that_was_set_during_an_event(rack, start, end):
    rack.device.log.add(replace(UNSET, start=start, end=end))
    await rack.start()
    (event,) = await events_of(rack)
    assert length(event) == timedelta(seconds=1)
    assert "End: 2026-03-01 01:02" in event["description"]


async def test_an_event_with_no_time_at_all_is_counted(hass, rack):
    reply = bytes.fromhex("02 04 09 01 02 11 0b 01 00 96" + " 00" * 11)
    rack.device.log.add(BROWNOUT)
    rack.device.faults.add("replaced", match=0x0B, data=reply, times=math.inf)
    await rack.start()
    await rack.reload()
    assert await events_of(rack) == []
    assert hass.states.get(rack.entity_id(CALENDAR)).attributes["undated_events"] == 1


async def test_events_outlast_the_log_and_go_with_the_entry(hass, rack, hass_storage):
    rack.device.log.add(BROWNOUT)
    await rack.start()
    rack.device.lacks = {"logs"}
    await rack.reload()
    assert await summaries_of(rack) == ["Undervoltage, 88 V"]
    assert hass_storage[STORE]["version"] == 1
    await hass.config_entries.async_remove(ENTRY_ID)
    assert STORE not in hass_storage
