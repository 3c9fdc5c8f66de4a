"""The entry loads and its archive answers, whatever keeps the meter away."""

import asyncio
from datetime import timedelta

from homeassistant.config_entries import ConfigEntryState
import pytest

from .history.support import ENERGY, START, archived, exported, log, sync
from .rig import every_transport, fails_with

HOUR = {"start": START, "end": START + timedelta(hours=1)}


async def switch_meter(rig, on):
    rig.meter.power_on() if on else rig.meter.power_off()


async def switch_link(rig, on):
    if rig.transport == "serial":
        rig.server.plug() if on else rig.server.unplug()
    else:
        await (rig.server.start() if on else rig.server.stop())


@pytest.fixture
async def bare(build):
    return await build(quantities=[ENERGY])


@every_transport
@pytest.mark.parametrize("switch", [switch_meter, switch_link])
async def test_the_archive_answers_and_the_meter_is_soon_back(bare, switch, caplog):
    log(bare, *range(100, 108))
    rig = await bare.add(scan_interval=3600, energy_price=0.5)
    await sync(rig)
    entities = rig.entities()
    await switch(rig, False)
    await rig.reload()

    assert rig.entry.state is ConfigEntryState.LOADED
    assert rig.entities() == entities
    assert (rig.state("voltage_l1"), rig.state("tariff_price")) == (
        "unavailable",
        "0.5",
    )
    await rig.act("set_tariff", price=2, since="2026-01-01")
    assert (await rig.act("get_tariffs"))["tariffs"][-1]["price"] == 2
    summary = await rig.act("get_summary", **HOUR)
    assert (summary["energy"]["import"], summary["cost"]["total"]) == (4, 8)
    assert len(await exported(rig, **HOUR)) == 1 + 4

    states = rig.watch("voltage_l1")
    await asyncio.sleep(3000)
    await switch(rig, True)
    await asyncio.sleep(20)
    assert states == ["unavailable", "127.0"]
    assert [r.levelname for r in caplog.records].count("ERROR") == 1
    assert not rig.written()


async def test_the_history_catches_up_when_the_meter_is_back(bare):
    rig = await bare.add(sync_history=True, energy_price=0.5)
    rig.meter.power_off()
    await rig.reload()
    assert rig.state("tariff_price") == "0.5"
    log(rig, 1, 2, 3)
    rig.meter.power_on()
    await asyncio.sleep(30)
    assert archived(rig) == rig.meter.memory.records()


@every_transport
async def test_another_meter_that_comes_instead_is_left_alone(bare):
    rig = await bare.add(sync_history=True)
    rig.meter.power_off()
    await rig.reload()
    rig.meter.serial_number = 21999
    log(rig, 1, 2, 3)
    rig.meter.power_on()
    with fails_with("wrong_meter"):
        await rig.act("reset_counter", counter="all", confirm=True)
    with fails_with("wrong_meter"):
        await sync(rig)
    await asyncio.sleep(3700)
    assert (rig.state("voltage_l1"), rig.written()) == ("unavailable", [])
    assert archived(rig) == []
    assert rig.issue("wrong_meter")


@pytest.mark.parametrize(
    "kind", [{"firmware": "5.1"}, {"decimal_firmware": True}, {"model": 0xF2}]
)
async def test_the_model_and_the_firmware_are_remembered(build, kind):
    rig = await (await build(connection=2, **kind)).add()
    before = rig.entities(), rig.device.model, rig.device.sw_version
    rig.meter.power_off()
    await rig.reload()
    runtime = rig.entry.runtime_data
    assert (rig.entities(), rig.device.model, rig.device.sw_version) == before
    rig.meter.power_on()
    await asyncio.sleep(30)
    assert (rig.state("voltage_l1"), rig.entry.runtime_data) == ("127.0", runtime)


async def test_a_meter_that_comes_back_with_new_firmware(build):
    rig = await (await build(firmware="5.1")).add()
    rig.meter.power_off()
    await rig.reload()
    rig.meter.firmware = "6.7"
    rig.meter.power_on()
    await asyncio.sleep(30)
    assert (rig.state("voltage_l1"), rig.device.sw_version) == ("127.0", "6.7")
    assert "hour_meter" in rig.entities()
