"""The demo, used in Chromium as an owner would use it."""

import re

from playwright.async_api import expect

from power_lab.demo.session import run_demo
from power_lab.paths import DOMAINS
from power_lab.simulators import AcfSimulator, PtyServer
from tests.live.browser import DESKTOP, PHONE, open_page
from tests.live.pages import answer, check, start_flow, submit_port, tile
from tests.live.support import complaints, eventually


async def test_an_owner_uses_the_demo(tmp_path, serve):
    demo = await serve(run_demo(tmp_path, None, print))
    url, tokens = demo.instance.url, demo.client.tokens

    async with open_page(url, tokens) as page:
        await switch_an_outlet(page, demo.devices.sda)
        await look_at_each_view(page)
        await read_the_report(page)
        await download_an_export(page, demo.devices.meter)
        await look_at_the_bills(page)
        await open_the_energy_dashboard(page)
        await add_a_device(page, await serve(PtyServer(AcfSimulator())), demo.client)
        await choose_a_meters_speed(page)
    async with open_page(url, tokens, language="pt-BR") as page:
        await read_the_pages_in_portuguese(page, demo.client)

    assert complaints(demo.instance.log_file) == []


async def switch_an_outlet(page, sda):
    await page.goto("/")
    await check(page, "All is well")
    await page.get_by_role("tab", name="SDA").click()
    await check(page, "All blocks")
    block = tile(page, "Block 2")

    await answer(page, block, "Switch off Block 2?", "Cancel")
    await answer(page, tile(page, "Reset").first, "Reset Block 1?", "Cancel")
    assert sda.writes == []

    await answer(page, block, "Switch off Block 2?", "Switch off")
    await expect(block).to_contain_text("Off")
    await eventually(lambda: [b.on for b in sda.blocks.values()], [1, 0, 1, 1])

    await block.click()
    await eventually(lambda: sda.blocks[2].on, True)
    await answer(page, tile(page, "Reset").last, "Reset Block 4?", "Reset")
    await eventually(lambda: [b.resets for b in sda.blocks.values()], [0, 0, 0, 1])


async def look_at_each_view(page):
    for view, landmark in (
        ("Overview", "Power now"),
        ("Overview", re.compile("^Ground fault$")),
        ("SDA", "Timers"),
        ("ACF", "Wiring"),
        ("Konect", "Mass memory"),
    ):
        await page.get_by_role("tab", name=view).click()
        for size in (PHONE, DESKTOP):
            await page.set_viewport_size(size)
            await check(page, landmark)
            await expect(page.get_by_text("Unavailable")).to_have_count(0)
    harmonics = page.locator("hui-image img")
    await eventually(lambda: harmonics.evaluate("i => i.naturalWidth > 0"), True)


async def read_the_report(page):
    await check(page, "Energy by tariff period")
    await expect(tile(page, "Price")).to_contain_text(
        re.compile("0.66447|1.05341|1.62479")
    )
    await page.locator("#sidebar-notifications").click()
    async with page.expect_popup() as opened:
        await page.locator("persistent-notification-item a").click()

    report = await opened.value
    await check(report, "Off-peak")
    await report.close()
    await page.get_by_role("button", name="Dismiss").click()


async def download_an_export(page, meter):
    held = meter.memory.count
    await page.get_by_text("Export as CSV").click(force=True)
    await page.locator("#sidebar-notifications").click()
    async with page.expect_download() as started:
        await page.locator("persistent-notification-item a").click()

    file = await (await started.value).path()
    header, *rows = file.read_text().splitlines()
    assert header.startswith("time,active_energy_import [kWh],")
    # The meter logs on while the test runs.
    assert held <= len(rows) <= meter.memory.count


async def look_at_the_bills(page):
    await page.goto("/power-devices/bills")
    for meter, line in (
        ("Group A building", "Demand overrun"),
        ("Solar home", "Solar credit"),
    ):
        await page.get_by_label("Meter", exact=True).select_option(label=meter)
        closed = page.get_by_role("option", name="closed")
        await expect(closed).to_have_count(3)
        newest = await closed.first.get_attribute("value")
        await page.get_by_label("Cycle", exact=True).select_option(newest)
        await check(page, "This bill is closed")
        await check(page, line)


async def open_the_energy_dashboard(page):
    await page.goto("/energy")
    # Today may be too young to have a whole hour.
    await page.get_by_role("button", name="Previous").click()

    await check(page, re.compile(r"[1-9][\d.]*\s+kWh"))
    await check(page, re.compile(r"R\$\s*[1-9]"))


async def add_a_device(page, port, client):
    await start_flow(page, "ACF Power Conditioner")
    await check(page, "How is the conditioner")
    await page.get_by_role("button", name="Serial port").click()

    await submit_port(page, f"{port.path}-missing")
    await expect(page.locator("step-flow-form ha-alert")).to_be_visible()
    await check(page, "Serial port")

    await submit_port(page, port.path)
    await page.get_by_role("button", name=re.compile("finish", re.IGNORECASE)).click()
    entries = await client.entries("power_conditioner_acf")
    assert [entry["state"] for entry in entries] == ["loaded", "loaded"]


async def choose_a_meters_speed(page):
    await start_flow(page, "Kron Konect")
    await page.get_by_role("button", name="Serial port").click()

    await page.get_by_role("button", name="9600 bit/s").click()
    await page.get_by_text("38400 bit/s").click()
    await expect(page.get_by_role("button", name="38400 bit/s")).to_be_visible()


async def read_the_pages_in_portuguese(page, client):
    for domain in DOMAINS:
        entry = (await client.entries(domain))[0]
        device_id = await client.device_id(entry["entry_id"])
        await page.goto(f"/config/devices/device/{device_id}")
        await check(page, "Diagnóstico")

        await page.goto(f"/config/integrations/integration/{domain}")
        await page.get_by_role("button", name="Configurar").first.click()
        await check(page, re.compile("Intervalo"))
