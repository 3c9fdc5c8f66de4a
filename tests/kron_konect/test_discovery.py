"""Meters are found on a bus and on the network, and followed when they move.

Every announcement is made up, and points at loopback.
"""

import asyncio
from contextlib import AsyncExitStack
from fnmatch import fnmatch
import re

from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers.service_info.dhcp import DhcpServiceInfo
from homeassistant.loader import async_get_integration
import pytest

from custom_components.kron_konect.const import DOMAIN
from custom_components.kron_konect.link import discovery
from power_lab.simulators import KonectMeter, ModbusTcp, RtuBus, TcpServer

from .rig import READ_FUNCTIONS, fails_with
from .swaps import replace, spare, swap
from .test_config_flow import answer, open_form, submit
from .test_energy_dashboard import notices

TCP = pytest.mark.parametrize("transport", ["tcp"])
KRON_MAC = "70b3d572d123"
OWN_MAC = "020100005208"


def offers(hass):
    flows = hass.config_entries.flow.async_progress()
    return {flow["context"]["title_placeholders"]["name"]: flow for flow in flows}


async def announce(hass, mac=KRON_MAC):
    step = await hass.config_entries.flow.async_init(
        DOMAIN,
        context={"source": "dhcp"},
        data=DhcpServiceInfo(ip="127.0.0.1", hostname="", macaddress=mac),
    )
    await hass.async_block_till_done(wait_background_tasks=True)
    return step


async def leave_behind(hass, entry, **data):
    """Give an entry an address that its meter has left. Nothing connects to it."""
    await hass.config_entries.async_unload(entry.entry_id)
    data = {**entry.data, "host": "127.0.0.2", **data}
    hass.config_entries.async_update_entry(entry, data=data)
    return data


@pytest.fixture
async def serve(build, monkeypatch):
    """Return a function that serves a meter on what counts as port 502."""

    async def start(meter):
        server = await servers.enter_async_context(TcpServer(ModbusTcp(meter)))
        # Only root may listen on the real one.
        monkeypatch.setattr(discovery, "MODBUS_PORT", server.port)
        return server

    async with AsyncExitStack() as servers:
        yield start


@pytest.mark.parametrize("transport", ["serial", "rtu_over_tcp"])
async def test_a_scan_offers_the_new_meters(hass, rig):
    await rig.neighbour(21001, 1).add()
    new = rig.neighbour(21002, 247)
    rig.neighbour(21003, 30, model=0xF2)
    for _ in range(2):
        assert await rig.act("scan_bus") == {
            "meters": [
                {"unit_id": 1, "serial_number": 21001},
                {"unit_id": 30, "serial_number": 21003},
                {"unit_id": 247, "serial_number": 21002},
                {"unit_id": 254, "serial_number": 21000},
            ]
        }
        await rig.settle()
        assert len(hass.config_entries.flow.async_progress()) == 2
    assert {request.function for request in rig.bus.requests} <= READ_FUNCTIONS
    assert offers(hass).keys() == {"Konect 21002", "KS-3000 21003"}

    step = await answer(hass, offers(hass)["Konect 21002"])
    assert step["description_placeholders"]["unit_id"] == "247"
    entry = (await answer(hass, step, {}))["result"]
    await rig.settle()
    assert entry.data == {"type": rig.transport, **new.form}
    assert entry.state is ConfigEntryState.LOADED


@pytest.mark.parametrize(
    ("transport", "known", "quirks"),
    [
        ("serial", 0, {}),
        ("serial", 0, {"echo": True}),
        ("serial", 2, {}),
        ("serial", 7, {}),
        ("serial", 31, {}),
        ("rtu_over_tcp", 2, {}),
        ("rtu_over_tcp", 0, {"deaf_for": 1}),
        ("rtu_over_tcp", 0, {"pause_after_reply": 0.1}),
    ],
)
async def test_a_scan_at_9600_ends_in_75_s_while_polls_go_on(
    hass, build, known, quirks
):
    rig = await build(line_speed=True)
    for name, value in quirks.items():
        setattr(rig.server.quirks, name, value)
    await rig.add()
    await asyncio.sleep(60)
    for unit_id in range(1, known + 1):
        await rig.neighbour(22000 + unit_id, unit_id).add()
    new = [100, 101, 102, 247]
    for unit_id in new:
        rig.neighbour(22000 + unit_id, unit_id)
    states, start = rig.watch("voltage_l1"), hass.loop.time()
    rig.meter.requests.clear()

    found = (await rig.act("scan_bus"))["meters"]
    seconds = hass.loop.time() - start
    assert [meter["unit_id"] for meter in found] == [*range(1, known + 1), *new, 254]
    assert seconds < 75
    assert len(rig.requests(2)) >= seconds // 15
    assert states == ["127.0"]


@TCP
async def test_a_scan_of_a_meter_s_own_port_finds_only_that_meter(rig):
    meters = [{"unit_id": 255, "serial_number": 21000}]
    assert await rig.act("scan_bus") == {"meters": meters}


async def test_a_scan_fails_if_the_line_dies_halfway(rig):
    scan = asyncio.create_task(rig.act("scan_bus"))
    await asyncio.sleep(15)
    rig.bus.meters.clear()
    with fails_with("no_answer"):
        await scan


async def test_the_button_says_what_it_found_and_an_ignored_meter_stays_so(hass, rig):
    new = rig.neighbour(21002, 7)
    await rig.use("scan_bus", "press")
    await rig.settle()
    assert "Konect 21002, address 7: **new**" in notices(hass)
    assert "Konect 21000, address 254: already known" in notices(hass)

    await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": "ignore"}, data={"unique_id": "21002", "title": "x"}
    )
    await rig.use("scan_bus", "press")
    await rig.settle()
    assert not offers(hass)
    assert "Konect 21002, address 7: ignored" in notices(hass)
    assert (await submit(new))["step_id"] == "history"


async def test_the_button_shows_its_progress(hass, rig):
    scan, seen = asyncio.create_task(rig.use("scan_bus", "press")), []
    while not scan.done():
        await asyncio.sleep(1)
        seen += re.findall(r"(\d+) %", notices(hass))
    assert list(dict.fromkeys(seen))[:10] == [str(n) for n in range(0, 100, 10)]
    assert "%" not in notices(hass)


async def test_each_meter_that_is_found_has_a_card_or_a_reason(hass, rig):
    left_open = await submit(rig.neighbour(21001, 1))
    rig.neighbour(21002, 2)
    moved = await rig.neighbour(21003, 3).add()
    moved.meter.unit_id = 4
    await rig.use("scan_bus", "press")
    await rig.settle()
    hass.config_entries.flow.async_abort(left_open["flow_id"])
    assert offers(hass).keys() == {"Konect 21001", "Konect 21002"}
    assert "21003, address 4: already added, at another address" in notices(hass)


async def test_an_old_offer_is_checked_before_it_is_taken(hass, rig):
    new = rig.neighbour(21001, 1)
    await rig.act("scan_bus")
    await rig.settle()
    new.meter.power_off()
    step = await answer(hass, offers(hass)["Konect 21001"], {})
    assert step["errors"] == {"base": "gone"}
    new.meter.power_on()
    assert (await answer(hass, step, {}))["type"] == "create_entry"


async def test_adding_a_meter_again_moves_its_entry(hass, rig):
    entry, entities, rig.entry = rig.entry, rig.entities(), None
    async with TcpServer(RtuBus(rig.meter)) as gateway:
        place = {"host": "127.0.0.1", "port": gateway.port, "unit_id": 254}
        step = await answer(hass, await open_form(rig, "rtu_over_tcp"), place)
        rig.entry = entry
        await rig.settle()
        assert step["reason"] == "already_configured"
        assert hass.config_entries.async_entries() == [entry]
        assert entry.data == {"type": "rtu_over_tcp", **place}
        assert rig.entities().keys() == entities.keys()
        assert (rig.state("voltage_l1"), rig.server.in_use) == ("127.0", False)


async def test_the_manifest_asks_for_kron_s_addresses_only(hass, build):
    matchers = (await async_get_integration(hass, DOMAIN)).dhcp

    def matches(mac):
        return any(fnmatch(mac, matcher.get("macaddress", "")) for matcher in matchers)

    assert all(map(matches, ("70B3D572D000", "70B3D5C1EFFF", "8C1F643A2123")))
    assert not any(map(matches, ("70B3D572E000", "8C1F64000000")))
    assert {"registered_devices": True} in matchers


async def test_an_announced_meter_is_offered_at_its_newest_place(hass, serve):
    meter = KonectMeter(moving=False)
    await serve(meter)
    assert (await announce(hass))["step_id"] == "history"
    assert {request.function for request in meter.requests} == {4, 17}
    assert (await announce(hass))["reason"] == "already_in_progress"
    server = await serve(meter)
    await announce(hass)
    assert not hass.config_entries.async_entries()
    await asyncio.sleep(1)
    assert not server.open_sockets

    (offer,) = hass.config_entries.flow.async_progress()
    entry = (await answer(hass, offer, {"sync_history": False}))["result"]
    place = {"type": "tcp", "host": "127.0.0.1", "port": server.port, "unit_id": 255}
    assert entry.data == place

    # Known by its serial number, under a MAC address that the registry lacks.
    await hass.async_block_till_done(wait_background_tasks=True)
    await leave_behind(hass, entry)
    assert (await announce(hass))["reason"] == "already_configured"
    assert entry.data == place


@TCP
async def test_a_known_meter_is_followed(hass, rig):
    await leave_behind(hass, rig.entry)
    assert (await announce(hass, OWN_MAC))["reason"] == "already_configured"
    assert rig.entry.data == {"type": "tcp", **rig.form}
    assert rig.state("voltage_l1") == "127.0"


@TCP
async def test_after_a_replacement_the_new_meter_is_followed(hass, rig, serve):
    await rig.unload()
    old = swap(rig, spare(rig))
    await replace(rig)
    before = await leave_behind(hass, rig.entry)
    await serve(old)
    assert (await announce(hass, OWN_MAC))["step_id"] == "history"
    assert (list(offers(hass)), rig.entry.data) == (["Konect 21000"], before)

    server = await serve(rig.meter)
    assert (await announce(hass))["reason"] == "already_configured"
    assert rig.entry.data == before | {"host": "127.0.0.1", "port": server.port}


@TCP
@pytest.mark.parametrize(("seconds", "host"), [(22, "127.0.0.1"), (60, "127.0.0.2")])
async def test_a_meter_that_is_still_starting_is_asked_once_more(
    hass, rig, seconds, host
):
    await leave_behind(hass, rig.entry)
    await rig.server.stop()
    assert (await announce(hass, OWN_MAC))["reason"] == "not_a_meter"
    await asyncio.sleep(seconds)
    await rig.server.start()
    await asyncio.sleep(300)
    assert rig.entry.data["host"] == host


@TCP
@pytest.mark.parametrize(
    ("other", "outcome"),
    [({"model": 0xF5}, "not_a_meter"), ({"serial_number": 21002}, "history")],
)
async def test_an_announcement_alone_moves_nothing(hass, rig, serve, other, outcome):
    server = await serve(KonectMeter(**other))
    before = await leave_behind(hass, rig.entry, port=server.port)
    step = await announce(hass, OWN_MAC)
    assert outcome in (step.get("reason"), step.get("step_id"))
    assert rig.entry.data == before


@pytest.mark.parametrize(
    ("transport", "data"),
    [("serial", {}), ("rtu_over_tcp", {}), ("tcp", {"host": "localhost"})],
)
async def test_a_line_a_gateway_and_a_name_are_kept(hass, bare, data):
    rig = await bare.add(data=data)
    before = dict(rig.entry.data)
    rig.meter.requests.clear()
    assert (await announce(hass, OWN_MAC))["reason"] == "already_configured"
    assert rig.entry.data == before
    assert not rig.requests(17)
