"""The dashboard that builds itself, in Chromium."""

from datetime import timedelta
import json
import re

import aiohttp
from playwright.async_api import expect

from power_lab.demo import dashboard
from power_lab.home_assistant import Client
from power_lab.paths import DOMAINS
from power_lab.simulators import (
    AcfSimulator,
    KonectMeter,
    PtyServer,
    RtuBus,
    SdaSimulator,
    TcpServer,
)
from tests.flows import answers_for
from tests.live.browser import DESKTOP, PHONE, open_page
from tests.live.pages import (
    ODD_NAME,
    add_guest,
    answer,
    check,
    start_flow,
    submit,
    submit_port,
    tile,
)
from tests.live.support import ZONE, Device, eventually

KONECT, ACF, SDA = DOMAINS


async def test_from_add_integration_to_dashboards_in_portuguese(home_assistant, serve):
    instance = await home_assistant(*DOMAINS, language="pt-BR")
    client = await instance.start()
    meter, sda = KonectMeter(zone=ZONE), SdaSimulator()
    meter.logger.backfill(timedelta(days=4))

    async with open_page(instance.url, client.tokens, language="pt-BR") as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        await add_by_port(page, "Kron Konect", await serve(PtyServer(RtuBus(meter))))
        await check(page, "Medidor encontrado")
        await page.get_by_role("radio", name="A rede").click()
        await submit(page)
        await page.get_by_role("button", name="Concluir").click()
        for name, device in (("SDA", sda), ("ACF", AcfSimulator())):
            port = await serve(PtyServer(device))
            await add_by_port(page, f"{name} Power Conditioner", port)
            await page.get_by_role("button", name="Concluir").click()
        assert await client.state("switch.sda_bloco_1") == "on"

        await add_the_dashboard(page)
        await look_at_each_view(page)
        await answer(page, tile(page, "Bloco 2"), "Desligar Bloco 2?", "Desligar")
        await eventually(lambda: sda.blocks[2].on, False)

        await page.goto("/energy")
        # Today may be too young to have a whole hour.
        await page.get_by_role("button", name="Anterior").click()
        await check(page, re.compile(r"[1-9][\d,]*\s+kWh"))

    assert meter.writes == []
    assert [u for u in requests if not u.startswith((instance.url, "blob:"))] == []


async def add_by_port(page, integration, port):
    await start_flow(page, integration)
    await page.get_by_role("button", name="Porta serial").click()
    await submit_port(page, port.path)


async def add_the_dashboard(page):
    await page.goto("/config/lovelace/dashboards")
    await page.get_by_role("button", name="Adicionar dashboard").click()
    offer = page.locator("ha-dialog-new-dashboard").get_by_text(
        "Dispositivos de energia"
    )
    await expect(offer).to_have_count(1)
    await offer.click()
    await page.get_by_role("button", name="Criar").click()
    sidebar = page.locator("ha-sidebar")
    await sidebar.get_by_role("link", name="Dispositivos de energia").click()


async def look_at_each_view(page):
    for view, landmark in (
        ("Visão geral", "Tudo em ordem"),
        ("Konect", "Últimos 30 dias"),
        ("ACF", "Aterramento"),
        ("SDA", "Todos os blocos"),
    ):
        await page.get_by_role("tab", name=view).click()
        for size in (PHONE, DESKTOP):
            await page.set_viewport_size(size)
            await check(page, landmark)
            await expect(page.get_by_text("Indisponível")).to_have_count(0)


async def test_it_follows_one_integrations_devices(home_assistant, serve):
    instance = await home_assistant(ACF, outages=1)
    client = await instance.start()
    acf = AcfSimulator()
    port = await serve(PtyServer(acf))
    await client.remove_entry(await client.add_entry(ACF, *answers_for(port)))
    await dashboard.add(client)

    async with open_page(instance.url, client.tokens) as page:
        await page.goto("/")
        await check(page, "No power device yet")
        await check(page, "Add a device")
        assert await page.evaluate("customStrategies.map(s => s.name)") == [
            "Power devices"
        ]

        device = await Device.add(client, ACF, *answers_for(port))
        await check(page, "All is well")

        await client.command(
            "config/entity_registry/update",
            entity_id=device.ids["bank_3"],
            new_entity_id="switch.television",
            name=ODD_NAME,
        )
        await answer(
            page, tile(page, ODD_NAME), f"Switch off {ODD_NAME}?", "Switch off"
        )
        await eventually(lambda: [b.on for b in acf.banks.values()], [1, 1, 0, 1])

        acf.ground_fault = True
        await check(page, "ACF: Ground fault")
        acf.power_off()
        await check(page, "Does not answer")
        await expect(page.get_by_text("All is well")).to_be_hidden()

        own = {"views": dashboard.views()}
        await client.command(
            "lovelace/config/save", url_path=dashboard.URL_PATH, config=own
        )
        await dashboard.upgrade(client)
        await page.goto(f"/{dashboard.URL_PATH}/0")
        await page.get_by_text("Does not answer").click(force=True)
        await expect(page).to_have_url(re.compile(f"/device/{device.device_id}"))


async def test_the_konects_views_under_a_newer_conditioner(home_assistant, serve):
    instance = await home_assistant(KONECT, SDA)
    manifest = instance.folder / f"custom_components/{SDA}/manifest.json"
    manifest.write_text(
        json.dumps(json.loads(manifest.read_text()) | {"version": "9.0"})
    )
    client = await instance.start()
    await client.add_entry(SDA, *answers_for(await serve(PtyServer(SdaSimulator()))))
    await dashboard.add(client)

    async with open_page(instance.url, client.tokens) as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        await page.goto("/")
        await check(page, "All is well")
        assert [url for url in requests if f"/{KONECT}/" in url] == []

        gateway = await serve(TcpServer(RtuBus(KonectMeter(21000, 1, zone=ZONE))))
        await client.add_entry(KONECT, *answers_for(gateway, unit_id=1))
        await page.get_by_role("tab", name="Konect").click()
        await check(page, "Phases")
        await page.get_by_role("tab", name="Bills").click()
        await check(page, "Set the tariff")

        # As "Take control" does.
        taken = await page.locator("hui-root").evaluate("root => root.lovelace.config")
        await client.command(
            "lovelace/config/save", url_path=dashboard.URL_PATH, config=taken
        )
        await page.reload()
        await check(page, "Set the tariff")


async def test_32_meters_on_a_guests_phone(home_assistant, serve):
    instance = await home_assistant(KONECT, outages=1)
    client = await instance.start()
    meters = [KonectMeter(21000 + n, n, zone=ZONE) for n in range(1, 33)]
    gateway = await serve(TcpServer(RtuBus(*meters)))
    for meter in meters:
        await client.add_entry(KONECT, *answers_for(gateway, unit_id=meter.unit_id))
    await dashboard.add(client)
    guest = Client(await serve(aiohttp.ClientSession()), instance.url)
    await guest.sign_in(await add_guest(client))

    async with open_page(instance.url, guest.tokens, viewport=PHONE) as page:
        await page.goto("/")
        await check(page, "All is well")
        await expect(page.get_by_role("tab")).to_have_count(0)
        # One tile for its power, and one for its voltage.
        await expect(page.locator("hui-tile-card:visible")).to_have_count(2 * 32)

        meters[6].power_off()
        await check(page, "Does not answer")
        await tile(page, "Konect 21032").first.click()
        await check(page, "Phases")
        await expect(page.get_by_text("Settings")).to_have_count(0)

        await page.go_back()
        await page.get_by_text("Check one, or see the next").click(force=True)
        await check(page, "An administrator can set one")
