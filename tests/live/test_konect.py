"""The Konect's folder, copied alone into a real Home Assistant."""

import asyncio
import csv
from datetime import timedelta
from http import HTTPStatus
import re

import aiohttp
from playwright.async_api import expect

from power_lab.simulators import KonectMeter, ModbusTcp, PtyServer, RtuBus, TcpServer
from power_lab.simulators.line import Line
from tests.flows import answers_for
from tests.live.browser import open_page
from tests.live.pages import check, submit
from tests.live.support import ZONE, Device, eventually, in_use

KONECT = "kron_konect"
RECORDS = 40
FACTORY_RESET = 89


async def test_readings_outputs_and_actions_on_each_transport(home_assistant, serve):
    instance = await home_assistant(KONECT)
    client = await instance.start()
    anonymous = await serve(aiohttp.ClientSession(instance.url))

    async def exercise(serial_number, transport, protocol):
        meter = KonectMeter(serial_number, moving=False, zone=ZONE)
        meter.logger.fill(RECORDS)
        server = await serve(transport(protocol(meter), line_speed=True))
        device = await Device.add(client, KONECT, *answers_for(server))

        await device.shows(
            voltage_l1=127, voltage_l3=126.25, active_power=2400, frequency_l1=60
        )
        assert meter.writes == []
        await device.operate("switch.turn_on", "output_2")
        assert [meter.outputs[1], meter.outputs[2]] == [False, True]

        await check_export(device, anonymous)
        await check_reading_actions(device, meter)
        await check_changing_actions(device, meter)

        await client.remove_entry(device.entry_id)
        await eventually(lambda: in_use(server), False)

    await asyncio.gather(
        exercise(21001, PtyServer, RtuBus),
        exercise(21002, TcpServer, RtuBus),
        exercise(21003, TcpServer, ModbusTcp),
    )


async def check_export(device, anonymous):
    export = await device.ask(f"{KONECT}.export_mass_memory")
    assert (export["records"], export["bad_checksums"]) == (RECORDS, 0)

    async with anonymous.get(export["url"]) as signed:
        header, *rows = csv.reader((await signed.text()).splitlines())
    assert header[:2] == ["time", "active_energy_import [kWh]"]
    assert [row[-1] for row in rows] == ["true"] * RECORDS

    async with anonymous.get(export["url"].partition("?")[0]) as unsigned:
        assert unsigned.status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)


async def check_reading_actions(device, meter):
    meter.advance(timedelta(minutes=15))
    assert await device.ask(f"{KONECT}.sync_mass_memory") == {"new_records": 1}

    harmonics = await device.ask(f"{KONECT}.get_harmonics")
    assert [len(channel) for channel in harmonics.values()] == [40] * 6
    assert harmonics["voltage_l1"][:2] == [100, 0]


async def check_changing_actions(device, meter):
    async def confirm(action, **data):
        await device.call(f"{KONECT}.{action}", confirm=True, **data)

    await confirm("set_settings", group="measurement", settings={"current_ratio": 2})
    assert meter.settings.number(40003) == 2
    settings = await device.ask(f"{KONECT}.get_settings", group="measurement")
    assert settings["current_ratio"] == 2

    await confirm("reset_counter", counter="active_energy_export")
    assert meter.totals[30205] == 0

    await confirm("erase_mass_memory")
    assert meter.memory.count == 0

    await confirm(
        "configure_logging",
        interval=5,
        quantities=["active_energy_import"],
        mode="circular",
    )
    assert (meter.logger.interval, meter.logger.quantities) == (5, [30201])

    await confirm("factory_reset")
    assert meter.writes[-1].address == FACTORY_RESET


async def test_three_meters_share_a_port_and_one_leaves(home_assistant, serve):
    client = await (await home_assistant(KONECT)).start()
    meters = [KonectMeter(21000 + n, n, moving=False, zone=ZONE) for n in (1, 2, 3)]
    bus = RtuBus(*meters)
    port = await serve(PtyServer(bus, line_speed=True))
    devices = []
    for meter in meters:
        meter.site.load_watts = 1000 * meter.unit_id
        answers = answers_for(port, unit_id=meter.unit_id)
        devices.append(device := await Device.add(client, KONECT, *answers))
        await client.set_options(device.entry_id, {"scan_interval": 1})
    for meter, device in zip(meters, devices, strict=True):
        await device.shows(active_power=1000 * meter.unit_id)
    first, second, third = devices

    async def unchanged_since():
        states = [
            await client.get(f"/api/states/{d.ids['voltage_l1']}")
            for d in (second, third)
        ]
        return [state["last_changed"] for state in states]

    # The first is the one that opened the port.
    before = await unchanged_since()
    await client.remove_entry(first.entry_id)
    asked = meters[0].request_count
    meters[1].site.load_watts, meters[2].site.load_watts = 2500, 3500
    await second.shows(active_power=2500)
    await third.shows(active_power=3500)
    assert await unchanged_since() == before
    assert meters[0].request_count == asked

    await third.call(f"{KONECT}.set_address", unit_id=30, confirm=True)
    assert [meter.unit_id for meter in meters] == [1, 2, 30]
    meters[2].site.load_watts = 3600
    await third.shows(active_power=3600)

    assert not bus.too_soon
    await client.remove_entry(second.entry_id)
    assert port.in_use
    await client.remove_entry(third.entry_id)
    await eventually(lambda: port.in_use, False)


async def test_a_scan_and_a_new_speed_in_portuguese(home_assistant, serve, tmp_path):
    instance = await home_assistant(KONECT, language="pt-BR", outages=1)
    client = await instance.start()
    meters = [KonectMeter(21000 + n, n, moving=False, zone=ZONE) for n in (1, 2, 3)]
    meters[0].logger.fill(RECORDS)
    # Or the meter's own name for MQTT would pass for a key.
    meters[0].settings.put(43553, "konect")
    gateway = await serve(TcpServer(RtuBus(*meters), line=meters[0].line))
    device = await Device.add(client, KONECT, *answers_for(gateway, unit_id=1))
    page = await serve(open_page(instance.url, client.tokens, language="pt-BR"))

    async def see(text, name):
        await check(page, text)
        await asyncio.sleep(0.5)
        await page.screenshot(path=tmp_path / f"{name}.png")

    async def open_form(name):
        await page.goto(f"/config/integrations/integration/{KONECT}")
        await page.get_by_role("button", name="Configurar").first.click()
        await page.get_by_text("As configurações do medidor").click()
        await submit(page)
        await see("Linha serial", "menu")
        await expect(page.get_by_text("LoRa")).to_have_count(0)
        await page.locator("step-flow-menu").get_by_text(name).click()

    await page.goto("/config/integrations/dashboard")
    await check(page, "Kron Konect")
    await device.operate("button.press", "scan_bus")
    await expect(page.locator("ha-config-flow-card")).to_have_count(2)
    await see("Konect 21003", "cards")

    for form in ("Medição", "Wi-Fi", "Data e hora", "MQTT"):
        await open_form(form)
        await see("Estes são os valores", form)

    await open_form("Gravação na memória de massa")
    await page.locator("ha-selector-number input").fill("5")
    await submit(page)
    await see("Ainda não copiados", "logger")

    await open_form("Linha serial")
    await see("atrás de um gateway", "serial")
    await page.locator("ha-selector-select").first.click()
    await page.get_by_text("19200 bit/s").click()
    await page.locator("ha-selector-boolean ha-switch, ha-checkbox").last.click()
    await submit(page)
    await check(page, re.compile("sucesso"))

    await page.goto("/config/repairs")
    await page.locator("ha-list-item-button", has_text="inacessível").click()
    await see("Velocidade: 19200", "repair")
    await submit(page)
    await expect(page.get_by_text("Ajuste agora")).to_be_visible(timeout=120_000)
    await see("Ajuste agora", "gateway")
    await device.shows(voltage_l1="unavailable")
    gateway.line = Line(19200, "8N2")
    await submit(page)
    await device.shows(voltage_l1=127)
    await expect(page.get_by_text("pode ficar inacessível")).to_have_count(0)
