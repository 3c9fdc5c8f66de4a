"""Another SDA takes the place of one that has died."""

import asyncio
from dataclasses import replace
from datetime import datetime

import pytest

from power_lab.simulators import PtyServer
from tests.conditioners.calendar import events_of

from .events import BROWNOUT, surge


@pytest.mark.parametrize("is_on_another_port", [False, True])
async def test_everything_carries_on(hass, rack, tmp_path, is_on_another_port):
    rack.device.log.add(surge(5))
    async with PtyServer(rack.device, tmp_path / "port") as server:
        await rack.start(600, {"device": server.path}, power_scale=1)
        keys, before = rack.keys, float(rack.state("sensor.energy"))
    fired = rack.watch("event.mains_event")
    await asyncio.sleep(600)

    new = rack.simulator("SDA3000", moving=False)
    new.log.events = [BROWNOUT, surge(9)]
    port = tmp_path / ("another" if is_on_another_port else "port")
    async with PtyServer(new, port) as server:
        await asyncio.sleep(60)
        step = await rack.entry.start_reconfigure_flow(hass)
        for answer in ({"next_step_id": "serial"}, {"device": server.path}):
            step = await hass.config_entries.flow.async_configure(
                step["flow_id"], answer
            )
        await asyncio.sleep(600)

        assert step["reason"] == "reconfigure_successful"
        assert (rack.keys, rack.device_entry.model) == (keys, "SDA3000")
        assert float(rack.state("sensor.energy")) == pytest.approx(2 * before, rel=0.1)
        assert len(await events_of(rack)) == 3
        assert set(fired) <= {"unavailable", "unknown"}
        assert new.writes == []


@pytest.mark.parametrize(
    "log",
    [
        [surge(6), surge(7)],
        [BROWNOUT],
        [replace(BROWNOUT, start=datetime(2000, 1, 1, 0, n)) for n in (1, 2)],
    ],
)
async def test_a_cleared_log_is_no_other_conditioner(rack, log):
    rack.device.log.add(surge(5))
    await rack.start()
    fired = rack.watch("event.mains_event")
    rack.device.log.events = log
    await asyncio.sleep(60)
    assert len(fired) == len(log)
