"""The diagnostics download."""

import asyncio
import json

from homeassistant.components.logger.helpers import get_integration_loggers
import pytest
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from .rack import ENTRY_ID


async def test_diagnostics(hass, hass_client, rack):
    await rack.start()
    await rack.reset(1, seconds=5)
    rack.device.faults.add("replaced", data=b"\xde\xad", match=rack.STATUS)
    rack.device.faults.add("twice", seconds=0.2, match=rack.STATUS, times=2)
    await asyncio.sleep(20)
    report = await get_diagnostics_for_config_entry(hass, hass_client, rack.entry)
    link = report["link"]
    assert link["counters"]["unanswered"] == 1
    assert link["counters"]["requests"] > 10
    assert "de ad" in [exchange.get("received") for exchange in link["recent"]]
    assert any("stray" in exchange for exchange in link["recent"])
    assert report["state"]["status"]["voltage"] == 127
    place = rack.entry.data.get("device") or rack.entry.data["host"]
    assert place not in json.dumps(report)

    # A rare command outlives the recent exchanges, which stay few.
    await asyncio.sleep(600)
    link = rack.entry.runtime_data.client.link.traffic.as_dict()
    assert len(link["recent"]) == 40
    assert link["last_by_command"][f"{rack.RESET:02x}"]["sent"] == rack.written[0]


@pytest.mark.parametrize("is_reloaded", [False, True])
async def test_diagnostics_while_the_conditioner_is_silent(
    hass, hass_client, rack, is_reloaded
):
    rack.quirks.echo = True
    await rack.start()
    rack.device.power_off()
    if is_reloaded:
        await hass.config_entries.async_reload(ENTRY_ID)
    await asyncio.sleep(40)
    report = await get_diagnostics_for_config_entry(hass, hass_client, rack.entry)
    link = report["link"]
    assert not report["available"]
    assert link["learned"]["echoes_requests"]
    assert link["counters"]["unanswered"] >= 3
    assert link["recent"][-1]["sent"] == rack.status_request.hex(" ")


@pytest.mark.parametrize("transport", ["serial"])
async def test_debug_logging_does_not_reach_the_bytes_of_other_ports(hass, rack):
    # serialx's debug log holds all that is written, a Konect's passwords included.
    await rack.start(probing_time=0)
    loggers = await get_integration_loggers(hass, rack.domain)
    assert {name.rpartition(".")[2] for name in loggers} == {rack.domain}
