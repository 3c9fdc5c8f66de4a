"""Diagnostics."""

import json

from homeassistant.components.logger.helpers import get_integration_loggers
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from .rig import every_transport

SECRETS_AND_ADDRESSES = range(3000, 3200), range(3204, 3700)


@every_transport
async def test_diagnostics(hass, hass_client, rig):
    rig.meter.requests.clear()
    report = await get_diagnostics_for_config_entry(hass, hass_client, rig.entry)
    assert report["identity"] == {
        "serial_number": 21000,
        "firmware": 0x67,
        "variant": 0xFF,
    }
    assert report["float_order"] == "3210"
    assert report["readings"]["active_energy_import"] == 1234.5
    assert report["registers"]["30201"].startswith("0050 9a44")
    assert report["registers"]["39601"] == "Modbus exception 2"
    assert report["bus"]["requests"] > 10
    assert "127.0.0.1" not in json.dumps(report)
    assert not [r for r in rig.requests(4) if 9500 <= r.address < 9509]
    assert not [
        r for r in rig.requests(3) if any(r.address in s for s in SECRETS_AND_ADDRESSES)
    ]


async def test_diagnostics_of_a_silent_meter(hass, hass_client, rig):
    rig.meter.power_off()
    report = await get_diagnostics_for_config_entry(hass, hass_client, rig.entry)
    assert report["registers"] == {"digital": "no_answer"}
    assert report["bus"]["timeouts"] > 0


@every_transport
async def test_diagnostics_of_a_meter_that_is_off_at_start(hass, hass_client, bare):
    bare.server.quirks.echo = True
    rig = await bare.add()
    rig.meter.power_off()
    await hass.config_entries.async_reload(rig.entry.entry_id)
    report = await get_diagnostics_for_config_entry(hass, hass_client, rig.entry)
    assert (report["state"], report["set_up_error"]) == ("loaded", "no_answer")
    assert report["learned"]["echo"]
    assert report["bus"]["timeouts"] > 0
    assert "no_answer" in json.dumps(report["last_frames"][-1])
    assert "127.0.0.1" not in json.dumps(report)


async def test_debug_logging_does_not_reach_the_bytes_on_the_port(hass, rig):
    loggers = await get_integration_loggers(hass, rig.entry.domain)
    assert {name.rpartition(".")[2] for name in loggers} == {rig.entry.domain}
