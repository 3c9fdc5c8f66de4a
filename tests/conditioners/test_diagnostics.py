"""The diagnostics download."""

import asyncio
import json

from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)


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
