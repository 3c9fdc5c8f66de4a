"""An owner replaces a meter, and adds its site to the Energy dashboard, in Chromium."""

from datetime import timedelta
import re

from playwright.async_api import expect

from power_lab.simulators import KonectMeter, RtuBus, TcpServer
from tests.flows import answers_for
from tests.live.browser import open_page
from tests.live.pages import check, submit
from tests.live.support import ZONE, Device

KONECT = "kron_konect"
IMPORT, EXPORT = 30201, 30205


def meter(serial_number, watts, totals=(0, 0), **options):
    made = KonectMeter(serial_number, moving=False, zone=ZONE, **options)
    made.totals.update(zip((IMPORT, EXPORT), totals, strict=True))
    made.site.load_watts = watts
    made.logger.backfill(timedelta(hours=30))
    return made


async def test_a_replacement_and_a_site(home_assistant, serve):
    instance = await home_assistant(KONECT, outages=1)
    client = await instance.start()
    buses = [RtuBus(meter(21000 + n, w)) for n, w in enumerate((3000, 2000, -1000))]
    main, shop, roof = [
        await Device.add(client, KONECT, *answers_for(await serve(TcpServer(bus))))
        for bus in buses
    ]
    members = [
        {"device_id": shop.device_id, "role": "tenant"},
        {"device_id": roof.device_id, "role": "solar"},
    ]
    await main.call(f"{KONECT}.set_site", members=members)
    for device in (main, shop, roof):
        await device.call(f"{KONECT}.sync_mass_memory")
    before = await main.read("active_energy_import")

    new = meter(21999, 9000, (70000, 0), quantities=[IMPORT, EXPORT])
    new.site.load_watts = 3000
    buses[0].meters.clear()
    await client.post(f"/api/config/config_entries/entry/{main.entry_id}/reload", {})
    buses[0].meters.append(new)

    async with open_page(instance.url, client.tokens) as page:
        await page.goto("/config/repairs")
        await page.get_by_text("Another meter answers in place of").click(force=True)
        await check(page, "If it has replaced Konect 21000")
        await submit(page)
        await page.get_by_role("button", name="Finish").click()
        await main.shows(active_power=3000, **before)
        await page.locator("#sidebar-notifications").click()
        await check(page, "Its logger needs setting up")

        await page.goto(f"/config/integrations/integration/{KONECT}")
        row = page.locator("ha-config-entry-row", has_text="Konect 21999")
        await row.get_by_role("button", name="Configure").click()
        await page.get_by_text("The Energy dashboard", exact=True).click()
        await submit(page)
        await check(page, "The whole site")
        await submit(page)
        await page.get_by_role("button", name="Finish").click()

        sources = (await client.command("energy/get_prefs"))["energy_sources"]
        powers = {one["type"]: await client.state(one["stat_rate"]) for one in sources}
        assert powers == {"solar": "1000.0", "grid": "3000.0"}
        await page.goto("/energy")
        # Today may be too young to have a whole hour.
        await page.get_by_role("button", name="Previous").click()
        for source in ("Solar", "Grid"):
            total = re.compile(rf"{source} total [1-9]")
            await expect(page.get_by_role("row", name=total)).to_be_visible()
