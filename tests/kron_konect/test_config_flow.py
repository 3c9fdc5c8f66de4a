"""Adding and reconfiguring a meter."""

import asyncio
import fcntl
import math
import os
from pathlib import Path

from homeassistant.config_entries import ConfigEntryState
import pytest

from custom_components.kron_konect.const import DOMAIN
from power_lab.simulators import PtyServer, RtuBus, SdaSimulator, TcpServer

from .rig import READ_FUNCTIONS, every_transport

NETWORK = pytest.mark.parametrize("transport", ["tcp", "rtu_over_tcp"])


async def answer(hass, step, data=None):
    data = {"next_step_id": data} if isinstance(data, str) else data
    return await hass.config_entries.flow.async_configure(step["flow_id"], data)


async def open_form(rig, transport=None):
    flows = rig.hass.config_entries.flow
    if rig.entry:
        menu = await rig.entry.start_reconfigure_flow(rig.hass)
    else:
        menu = await flows.async_init(DOMAIN, context={"source": "user"})
    assert menu["menu_options"] == ["serial", "tcp", "rtu_over_tcp"]
    return await answer(rig.hass, menu, transport or rig.transport)


async def submit(rig, **changes):
    return await answer(rig.hass, await open_form(rig), rig.form | changes)


async def search(hass, menu):
    step = await answer(hass, menu, "search")
    assert step["type"] == "progress"
    await hass.async_block_till_done()
    return await answer(hass, step)


def suggestions(step):
    keys = step["data_schema"].schema
    return {
        str(key): key.description["suggested_value"] for key in keys if key.description
    }


@every_transport
async def test_adding(hass, bare):
    defaults = ("baudrate", "framing", "unit_id")
    typed = {key: value for key, value in bare.form.items() if key not in defaults}
    step = await answer(hass, await open_form(bare), typed)
    assert step["step_id"] == "history"
    entry = (await answer(hass, step, {}))["result"]
    await bare.settle()
    assert (entry.title, entry.unique_id, entry.version) == ("Konect 21000", "21000", 1)
    assert entry.data == {"type": bare.transport, **bare.form}
    assert entry.options == {"sync_history": True}
    assert entry.state is ConfigEntryState.LOADED
    assert {request.function for request in bare.meter.requests} <= READ_FUNCTIONS


@every_transport
async def test_a_meter_is_added_once(hass, rig):
    rig.entry, entry = None, rig.entry
    assert (await submit(rig))["reason"] == "already_configured"
    assert hass.config_entries.async_entries(DOMAIN) == [entry]


async def test_two_flows_for_one_meter_make_one_entry(hass, bare):
    first, second = await submit(bare), await submit(bare)
    assert (await answer(hass, first, {}))["type"] == "create_entry"
    assert not hass.config_entries.flow.async_progress()
    assert second["step_id"] == "history"
    assert len(hass.config_entries.async_entries(DOMAIN)) == 1


@NETWORK
@pytest.mark.parametrize(
    "host",
    [
        " 127.0.0.1 ",
        "TCP://127.0.0.1:{}",
        "127.0.0.1:{}",
        "127.000.000.001",
        "127,0,0,1:{}",
    ],
)
async def test_a_host_is_stored_plain(hass, bare, host):
    port = 1 if "{" in host else bare.server.port
    step = await submit(bare, host=host.format(bare.server.port), port=port)
    assert (await answer(hass, step, {}))["data"] == {
        "type": bare.transport,
        **bare.form,
    }


async def test_a_line_as_people_type_it(hass, bare):
    step = await open_form(bare)
    for name, typed, reason in [
        ("unit_id", 256, "invalid_setting"),
        ("unit_id", 1.5, "invalid_setting"),
        ("baudrate", "4800", "invalid_setting"),
    ]:
        step = await answer(hass, step, bare.form | {name: typed})
        assert (step["errors"], suggestions(step)[name]) == ({name: reason}, typed)
    assert not bare.meter.requests

    typed = {"baudrate": "9.600 bps", "framing": "8-n-2", "unit_id": " 254 "}
    step = await answer(hass, step, bare.form | typed)
    assert (await answer(hass, step, {}))["data"] == {"type": "serial", **bare.form}


@NETWORK
async def test_network_errors_are_told_apart_and_can_be_mended(hass, bare):
    step = await submit(bare, host="http://meter")
    assert step["errors"] == {"base": "invalid_host"}

    await bare.server.stop()
    step = await answer(hass, step, bare.form)
    assert step["errors"] == {"base": "connection_refused"}
    assert suggestions(step) == bare.form

    await bare.server.start()
    step = await answer(hass, step, bare.form | {"unit_id": 9})
    assert step["errors"] == {"base": "no_answer"}

    assert (await answer(hass, step, bare.form))["step_id"] == "history"


@every_transport
@pytest.mark.parametrize(
    "reply", [b"\x11\x04\xb1\xff\x10\x00", b"\x11\x02ab", b"\x91\x01"]
)
async def test_another_kind_of_device(bare, reply):
    bare.meter.faults.add("replaced", match=17, data=reply)
    assert (await submit(bare))["errors"] == {"base": "wrong_device"}
    await asyncio.sleep(0.01)
    assert not bare.is_connected


@pytest.mark.parametrize("transport", ["rtu_over_tcp"])
async def test_garbage_on_the_network_is_another_kind_of_device(bare):
    bare.meter.faults.add("corrupted", times=math.inf)
    assert (await submit(bare))["errors"] == {"base": "wrong_device"}


async def test_port_errors_are_told_apart_and_can_be_mended(hass, bare, tmp_path):
    step = await submit(bare, device=str(tmp_path / "absent"))
    assert step["errors"] == {"base": "port_missing"}

    (tmp_path / "file").touch()
    for device in (str(tmp_path / "file"), "bogus://port"):
        step = await answer(hass, step, bare.form | {"device": device})
        assert step["errors"] == {"base": "port_unusable"}
    step = await answer(hass, step, bare.form | {"device": "esphome-hass://nothing"})
    assert step["errors"] == {"base": "port_not_ready"}

    other = os.open(bare.server.path, os.O_RDWR | os.O_NOCTTY)
    fcntl.flock(other, fcntl.LOCK_EX)
    step = await answer(hass, step, bare.form)
    os.close(other)
    assert step["errors"] == {"base": "port_busy"}
    assert (await answer(hass, step, bare.form))["step_id"] == "history"


async def test_the_stable_name_of_a_port_is_stored(hass, bare, monkeypatch):
    """The by-id folder is the system's, so its listing is stood in for."""
    folder, scandir, isdir = Path(bare.server.path).parent, os.scandir, os.path.isdir
    by_id = {"/dev/serial/by-id": folder}
    monkeypatch.setattr(os, "scandir", lambda path: scandir(by_id.get(path, path)))
    monkeypatch.setattr(os.path, "isdir", lambda path: isdir(by_id.get(path, path)))
    step = await submit(
        bare, device=await asyncio.to_thread(os.readlink, bare.server.path)
    )
    assert (await answer(hass, step, {}))["data"]["device"] == bare.server.path


async def test_the_search_finds_the_speed_and_framing(hass, build):
    rig = await build(baudrate=38400, framing="8N2")
    menu = await submit(rig)
    assert (menu["step_id"], menu["menu_options"]) == (
        "no_answer",
        ["search", "serial"],
    )
    step = await search(hass, menu)
    assert step["description_placeholders"] == {
        "name": "Konect 21000",
        "place": "38400 bit/s, 8N2",
        "unit_id": "254",
    }
    data = (await answer(hass, step, {}))["data"]
    assert (data["baudrate"], data["framing"]) == (38400, "8N2")


async def test_a_search_that_finds_nothing_returns_to_the_form(hass, bare):
    async with PtyServer(SdaSimulator()) as port:
        step = await search(hass, await submit(bare, device=port.path))
        assert step["errors"] == {"base": "not_found"}
        assert not port.in_use
    assert (await answer(hass, step, bare.form))["step_id"] == "history"


async def test_a_second_speed_on_one_port_is_refused(rig):
    step = await submit(rig.neighbour(21001, 7), baudrate=19200)
    assert step["errors"] == {"base": "line_conflict"}
    assert step["description_placeholders"]["detail"] == "9600 8N2"


async def test_a_search_says_that_another_entry_holds_the_port(hass, rig):
    step = await search(hass, await submit(rig.neighbour(21001, 7, baudrate=19200)))
    assert step["errors"] == {"base": "line_conflict"}
    assert step["description_placeholders"]["detail"] == "9600 8N2"
    assert rig.state("voltage_l1") == "127.0"


async def test_a_search_says_that_the_port_has_gone(hass, bare):
    menu = await submit(bare, unit_id=9)
    bare.server.unplug()
    assert (await search(hass, menu))["errors"] == {"base": "port_missing"}


@pytest.mark.parametrize("by_search", [False, True])
async def test_a_silent_entry_lets_go_of_the_port(hass, rig, by_search):
    rig.meter.settings[40007] |= 1
    rig.meter.apply_settings()
    await rig.poll(5)
    stranger = rig.neighbour(21001, 7, baudrate=19200)
    step = await submit(stranger, baudrate=19200)
    assert step["errors"] == {"base": "line_conflict"}

    step = await submit(stranger, unit_id=254, baudrate=9600 if by_search else 19200)
    step = await search(hass, step) if by_search else step
    await rig.settle()
    assert step["reason"] == "already_configured"
    assert (rig.entry.data["baudrate"], rig.state("voltage_l1")) == (19200, "127.0")


async def test_reconfiguring_keeps_the_entities(hass, rig):
    entities = {key: entity.id for key, entity in rig.entities().items()}
    assert suggestions(await open_form(rig)) == rig.form | {"baudrate": "9600"}
    async with TcpServer(RtuBus(rig.meter)) as gateway:
        place = {"host": "127.0.0.1", "port": gateway.port, "unit_id": 254}
        step = await answer(hass, await open_form(rig, "rtu_over_tcp"), place)
        await rig.settle()
        assert step["reason"] == "reconfigure_successful"
        assert rig.entry.data == {"type": "rtu_over_tcp", **place}
        assert {key: entity.id for key, entity in rig.entities().items()} == entities
        assert rig.state("voltage_l1") == "127.0"
        assert not rig.server.in_use


@pytest.mark.parametrize("by_search", [False, True])
async def test_reconfiguring_to_another_speed_on_the_same_port(hass, rig, by_search):
    rig.meter.settings[40007] |= 1
    rig.meter.apply_settings()
    if by_search:
        step = await search(hass, await submit(rig))
    else:
        step = await submit(rig, baudrate=19200)
    await rig.settle()
    assert step["reason"] == "reconfigure_successful"
    assert step["description_placeholders"]["place"].startswith("19200 bit/s")
    assert rig.entry.data["baudrate"] == 19200
    assert rig.state("voltage_l1") == "127.0"


async def test_a_failed_reconfiguration_leaves_the_entry_running(rig):
    assert (await submit(rig, baudrate=57600))["step_id"] == "no_answer"
    assert rig.entry.state is ConfigEntryState.LOADED
    assert rig.entry.data["baudrate"] == 9600


async def test_reconfiguring_to_another_meter_is_refused(rig):
    rig.neighbour(21001, 7)
    assert (await submit(rig, unit_id=7))["reason"] == "unique_id_mismatch"
    assert rig.entry.data["unit_id"] == 254


@pytest.mark.parametrize("transport", ["tcp"])
async def test_modbus_tcp_takes_one_socket_through_flows_and_reloads(rig):
    assert (await submit(rig, host="LOCALHOST"))["reason"] == "reconfigure_successful"
    await rig.settle()
    await rig.reload()
    assert rig.state("voltage_l1") == "127.0"
    assert rig.server.peak_sockets == 1
