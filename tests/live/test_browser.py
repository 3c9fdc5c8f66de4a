"""The demo, used in Chromium as an owner would use it."""

import re

from playwright.async_api import expect

from power_lab.demo import dashboard
from power_lab.demo.session import run_demo
from power_lab.paths import DOMAINS
from power_lab.simulators import AcfSimulator, PtyServer
from tests.live.browser import DESKTOP, PHONE, open_page
from tests.live.support import complaints, eventually

expect.set_options(timeout=60_000)

ERROR_CARDS = "hui-error-card, hui-warning, hui-error-badge, hui-warning-element"
# A dotted key, a snake_case one, an unfilled placeholder, or the frontend's complaint.
UNTRANSLATED = re.compile(
    r"\b(?:component|ui)\.\w+\.|(?<![\w/.:-])[a-z]+_[a-z_\d]+\b"
    r"|\{\w+\}|Translation \w*[Ee]rror"
)


async def check(page, landmark):
    """Wait for a text, then look over everything that the page says."""
    await expect(page.get_by_text(landmark).filter(visible=True).first).to_be_visible()
    await expect(page.locator(ERROR_CARDS)).to_have_count(0)
    said = await page.locator("body").aria_snapshot()
    assert UNTRANSLATED.findall(re.sub(r"/url: .*", "", said)) == [], page.url


def tile(page, name):
    return page.locator("hui-tile-card", has=page.get_by_text(name, exact=True))


async def test_an_owner_uses_the_demo(tmp_path, serve):
    demo = await serve(run_demo(tmp_path, None, print))
    url, tokens = demo.instance.url, demo.client.tokens

    async with open_page(url, tokens) as page:
        await switch_an_outlet(page, demo.devices.sda)
        await look_at_each_view(page)
        await download_an_export(page, demo.devices.meter)
        await open_the_energy_dashboard(page)
        await add_a_device(page, await serve(PtyServer(AcfSimulator())), demo.client)
        await choose_a_meters_speed(page)
    async with open_page(url, tokens, language="pt-BR") as page:
        await read_the_pages_in_portuguese(page, demo.client)

    assert complaints(demo.instance.log_file) == []


async def switch_an_outlet(page, sda):
    await page.goto("/")
    await tile(page, "Block 2").locator("ha-tile-icon").click()

    await expect(tile(page, "Block 2")).to_contain_text("Off")
    assert [block.on for block in sda.blocks.values()] == [True, False, True, True]


async def look_at_each_view(page):
    for view in dashboard.views():
        await page.get_by_role("tab", name=view["title"]).click()
        last_heading = view["sections"][-1]["cards"][0]["heading"]
        for size in (PHONE, DESKTOP):
            await page.set_viewport_size(size)
            await check(page, last_heading)
            await expect(page.get_by_text("Unavailable")).to_have_count(0)
        for picture in await page.locator("hui-image img").all():
            await eventually(
                lambda p=picture: p.evaluate("i => i.naturalWidth > 0"), True
            )


async def download_an_export(page, meter):
    held = meter.memory.count
    await page.get_by_role("button", name="Export", exact=True).click()
    await page.locator("#sidebar-notifications").click()
    async with page.expect_download() as started:
        await page.locator("persistent-notification-item a").click()

    file = await (await started.value).path()
    header, *rows = file.read_text().splitlines()
    assert header.startswith("time,active_energy_import [kWh],")
    # The meter logs on while the test runs.
    assert held <= len(rows) <= meter.memory.count


async def open_the_energy_dashboard(page):
    await page.goto("/energy")
    # Today may be too young to have a whole hour.
    await page.get_by_role("button", name="Previous").click()

    await check(page, re.compile(r"[1-9][\d.]* kWh"))
    await check(page, re.compile(r"R\$\s*[1-9]"))


async def submit_port(page, path):
    selector = page.locator("ha-selector-serial_port")
    by_hand = page.get_by_role("option", name="Enter manually")
    await selector.get_by_role("button").first.click()
    await by_hand.click()
    # Until the picker has gone, the text would go into its search box.
    await expect(by_hand).to_have_count(0)
    await expect(selector.locator("ha-generic-picker")).to_have_count(0)
    await selector.locator("input").fill(path)
    await expect(selector.locator("input")).to_have_value(path)
    await page.get_by_role("button", name="Submit").click()


async def add_a_device(page, port, client):
    await page.goto("/config/integrations/dashboard")
    await page.get_by_role("button", name="Add integration").click()
    await page.locator("dialog-add-integration input").fill("ACF")
    await page.get_by_role("button", name="ACF Power Conditioner").click()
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
    await page.goto("/config/integrations/dashboard")
    await page.get_by_role("button", name="Add integration").click()
    await page.locator("dialog-add-integration input").fill("Kron")
    await page.get_by_role("button", name="Kron Konect").click()
    await page.get_by_role("button", name="Serial port").click()

    await expect(page.get_by_role("radio", name="9600")).to_be_checked()
    await page.get_by_role("radio", name="38400").click()
    await expect(page.get_by_role("radio", name="38400")).to_be_checked()


async def read_the_pages_in_portuguese(page, client):
    for domain in DOMAINS:
        entry = (await client.entries(domain))[0]
        device_id = await client.device_id(entry["entry_id"])
        await page.goto(f"/config/devices/device/{device_id}")
        await check(page, "Diagnóstico")

        await page.goto(f"/config/integrations/integration/{domain}")
        await page.get_by_role("button", name="Configurar").first.click()
        await check(page, re.compile("Intervalo"))
