"""Setting up, reconfiguring, and the options."""

import asyncio
import os
from pathlib import Path
from unittest.mock import patch

from homeassistant.config_entries import SOURCE_USER, ConfigEntryState
from homeassistant.data_entry_flow import FlowResultType, InvalidData
import pytest
import serialx

from .rack import ENTRY_ID, until

serial_only = pytest.mark.parametrize("transport", ["serial"])
tcp_only = pytest.mark.parametrize("transport", ["tcp"])


async def submit(hass, menu, data):
    assert menu["menu_options"] == ["serial", "tcp"]
    step = "serial" if "device" in data else "tcp"
    form = await configure(hass, menu, {"next_step_id": step})
    assert (form["step_id"], form["errors"]) == (step, {})
    return await configure(hass, form, data)


async def configure(hass, result, data):
    return await hass.config_entries.flow.async_configure(result["flow_id"], data)


async def add(rack, data):
    flows = rack.hass.config_entries.flow
    menu = await flows.async_init(rack.domain, context={"source": SOURCE_USER})
    return await submit(rack.hass, menu, data)


async def reconfigure(rack, data):
    menu = await rack.entry.start_reconfigure_flow(rack.hass)
    result = await submit(rack.hass, menu, data)
    await rack.hass.async_block_till_done()
    return result


async def test_set_up_sends_only_reads(rack):
    data = await rack.serve()
    result = await add(rack, data)
    assert (result["title"], result["data"]) == (rack.family.upper(), data)
    assert result["result"].state is ConfigEntryState.LOADED
    await asyncio.sleep(120)
    assert rack.state("switch.{outlet}_1") == "on"
    assert rack.written == []
    assert not any(request.ignored for request in rack.device.requests)


async def test_one_lost_reply_does_not_fail_the_form(rack):
    rack.device.faults.add("reply_lost")
    result = await add(rack, await rack.serve())
    assert result["type"] is FlowResultType.CREATE_ENTRY


async def test_nothing_answers_and_then_it_does(hass, rack):
    data = await rack.serve()
    rack.device.power_off()
    result = await add(rack, data)
    assert result["errors"] == {"base": "no_answer"}
    assert not await rack.is_line_held()
    rack.device.power_on()
    assert (await configure(hass, result, data))["type"] is FlowResultType.CREATE_ENTRY


async def test_nothing_is_there_and_then_it_is(hass, rack):
    data = await rack.serve()
    await rack.disconnect()
    result = await add(rack, data)
    reason = {"serial": "port_missing", "tcp": "connection_refused"}[rack.transport]
    assert result["errors"] == {"base": reason}
    await rack.reconnect()
    assert (await configure(hass, result, data))["type"] is FlowResultType.CREATE_ENTRY


async def test_the_other_family_is_told_from_silence(rack):
    other = rack.other_simulator(moving=False)
    result = await add(rack, await rack.serve(other))
    assert result["errors"] == {"base": "wrong_device"}
    assert other.writes == []


@pytest.mark.parametrize(
    ("kind", "data"), [("replaced", b"ERROR\r\n"), ("endless", None)]
)
async def test_another_kind_of_device(rack, kind, data):
    rack.device.faults.add(kind, data=data, times=9)
    result = await add(rack, await rack.serve())
    assert result["errors"] == {"base": "wrong_device"}


@serial_only
async def test_port_in_use(rack):
    data = await rack.serve()
    with serialx.Serial(data["device"], baudrate=9600):
        result = await add(rack, data)
    assert result["errors"] == {"base": "port_busy"}


@serial_only
async def test_file_that_is_not_a_port(rack, tmp_path):
    (path := tmp_path / "notes").write_text("kept")
    result = await add(rack, {"device": str(path)})
    assert result["errors"] == {"base": "port_unusable"}
    assert path.read_text() == "kept"


@serial_only
async def test_stable_name_of_the_port_is_stored(rack):
    link = Path((await rack.serve())["device"])
    is_dir, scan = os.path.isdir, os.scandir

    def moved(path):
        return link.parent if path == "/dev/serial/by-id" else path

    with (
        patch("os.path.isdir", lambda path: is_dir(moved(path))),
        patch("os.scandir", lambda path: scan(moved(path))),
    ):
        result = await add(rack, {"device": f" {os.readlink(link)} "})  # noqa: PTH115
    assert result["data"] == {"device": str(link)}


@tcp_only
@pytest.mark.parametrize(
    "host", [" 127.0.0.1 ", "TCP://127.0.0.1:{port}", "127.0.0.1:{port}"]
)
async def test_host_as_people_type_it(rack, host):
    data = await rack.serve()
    port = 1 if "{port}" in host else data["port"]
    result = await add(rack, {"host": host.format(**data), "port": port})
    assert result["data"] == data


@tcp_only
@pytest.mark.parametrize("host", ["", "two words", "http://127.0.0.1/setup"])
async def test_host_that_is_none(rack, host):
    result = await add(rack, {"host": host, "port": 4001})
    assert result["errors"] == {"base": "invalid_host"}


async def test_same_endpoint_is_never_added_twice(rack):
    await rack.start()
    data = dict(rack.entry.data)
    if rack.transport == "serial":
        spellings = [data, {"device": os.readlink(data["device"])}]  # noqa: PTH115
    else:
        url = "socket://{host}:{port}".format(**data)
        spellings = [data, {**data, "host": "LocalHost"}, {"device": url}]
    for spelling in spellings:
        assert (await add(rack, spelling))["reason"] == "already_configured"


@tcp_only
async def test_two_forms_at_once_add_one_entry(hass, rack):
    data = await rack.serve()
    results = await asyncio.gather(add(rack, data), add(rack, data))
    created = [r for r in results if r["type"] is FlowResultType.CREATE_ENTRY]
    assert len(created) == len(hass.config_entries.async_entries(rack.domain)) == 1


async def test_reconfigure_keeps_the_entities(rack):
    await rack.start()
    keys = rack.keys
    data = await rack.serve(
        rack.simulator(moving=False), "tcp" if rack.transport == "serial" else "serial"
    )
    assert (await reconfigure(rack, data))["reason"] == "reconfigure_successful"
    await asyncio.sleep(30)
    assert rack.entry.data == data
    assert rack.keys == keys
    assert rack.state("switch.{outlet}_1") == "on"


@pytest.mark.parametrize("is_loaded", [True, False])
async def test_reconfigure_to_the_same_endpoint(hass, rack, is_loaded):
    await rack.start()
    if not is_loaded:
        await hass.config_entries.async_unload(ENTRY_ID)
    result = await reconfigure(rack, dict(rack.entry.data))
    assert result["reason"] == "reconfigure_successful"
    assert rack.entry.state is ConfigEntryState.LOADED


async def test_failed_reconfigure_changes_nothing(rack):
    await rack.start()
    before = dict(rack.entry.data)
    (silent := rack.simulator()).power_off()
    result = await reconfigure(rack, await rack.serve(silent))
    assert result["errors"] == {"base": "no_answer"}
    assert rack.entry.data == before
    assert rack.state("switch.{outlet}_1") == "on"


async def test_reconfigure_to_another_entrys_endpoint(rack):
    await rack.start()
    other = await rack.serve(rack.simulator())
    await add(rack, other)
    assert (await reconfigure(rack, other))["reason"] == "already_configured"


@serial_only
async def test_scan_interval(hass, rack):
    await rack.start()
    options = hass.config_entries.options
    form = await options.async_init(ENTRY_ID)
    for seconds in (0, 3601):
        with pytest.raises(InvalidData):
            await options.async_configure(form["flow_id"], {"scan_interval": seconds})
    await options.async_configure(form["flow_id"], {"scan_interval": 100})
    await hass.async_block_till_done()
    assert rack.entry.options == {"scan_interval": 100}
    rack.outlets[1].on = False
    assert 98 < await until(lambda: rack.state("switch.{outlet}_1") == "off") < 102


@pytest.mark.parametrize("source", ["user", "reconfigure", "options"])
async def test_fetching_a_form_again_does_nothing(hass, rack, source):
    await rack.start(scan_interval=3600)
    await hass.config_entries.async_unload(ENTRY_ID)
    before = rack.device.request_count, rack.entry.as_dict()
    if source == "options":
        flows = hass.config_entries.options
        step = await flows.async_init(ENTRY_ID)
    else:
        flows = hass.config_entries.flow
        context = {"source": source, "entry_id": ENTRY_ID}
        menu = await flows.async_init(rack.domain, context=context)
        again = await flows.async_configure(menu["flow_id"])
        assert (again["type"], again["step_id"]) == ("menu", menu["step_id"])
        choice = {"next_step_id": rack.transport}
        step = await flows.async_configure(menu["flow_id"], choice)
    # This is what a GET on the flow does.
    again = await flows.async_configure(step["flow_id"])
    assert (again["type"], again["step_id"]) == ("form", step["step_id"])
    assert (rack.device.request_count, rack.entry.as_dict()) == before
