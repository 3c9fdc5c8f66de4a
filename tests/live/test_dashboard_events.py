"""The supply events and the rack's energy, in a real Home Assistant and on a phone."""

from datetime import datetime, timedelta
import re

from playwright.async_api import expect

from power_lab.demo import dashboard
from power_lab.paths import DOMAINS
from power_lab.simulators import AcfSimulator, PtyServer, SdaEvent, SdaSimulator
from tests.flows import answers_for
from tests.live.browser import PHONE, open_page
from tests.live.pages import ODD_NAME, check, tile
from tests.live.support import ZONE, Device, eventually

_, ACF, SDA = DOMAINS


def surge(days_ago, volts):
    start = datetime.now(ZONE) - timedelta(days=days_ago)
    return SdaEvent("overvoltage", start, volts, start + timedelta(minutes=3), 141)


async def test_the_latest_events_of_every_device(home_assistant, serve):
    instance = await home_assistant(SDA, ACF, language="pt-BR", outages=1)
    client = await instance.start()
    acf, sda, twin = AcfSimulator(moving=False), SdaSimulator(), SdaSimulator()
    sda.log.events = [surge(400, 150), surge(300, 151), surge(2, 152)]
    twin.log.events = [surge(40, 153), sda.log.events[-1]]
    await dashboard.add(client)

    async def add(domain, simulator):
        port = await serve(PtyServer(simulator))
        return await Device.add(client, domain, *answers_for(port))

    await add(ACF, acf)
    async with open_page(
        instance.url, client.tokens, language="pt-BR", viewport=PHONE
    ) as page:
        await page.goto("/")
        card = page.locator("power-devices-events")
        rows = card.locator("summary")
        await expect(card).to_contain_text("Nenhuma conhecida nos últimos 365 dias")

        await add(SDA, sda)
        await client.command(
            "config/device_registry/update",
            device_id=(await add(SDA, twin)).device_id,
            name_by_user=ODD_NAME,
        )
        acf.ground_fault = True
        odd = re.escape(ODD_NAME)
        await expect(rows).to_have_text(
            [
                re.compile(r"^Falta de terra \(em andamento\)ACF · [^·]+$"),
                re.compile(rf"^Sobretensão, 152 V{odd}, SDA · .+ · 3 min$"),
                re.compile(rf"^Sobretensão, 153 V{odd} · "),
                re.compile(r"^Sobretensão, 151 VSDA · "),
            ]
        )
        assert await rows.evaluate_all(
            "s => s.every(e => e.scrollWidth <= e.clientWidth)"
        )

        acf.power_off()
        await expect(rows.first).to_contain_text("término não observado")
        await rows.first.click()
        await check(page, "pode ter durado mais")

        await page.get_by_text("Últimas ocorrências da rede").click()
        await expect(page).to_have_url(re.compile("/calendar"))
        await check(page, "Falta de terra")


async def test_energy_and_faults_outlast_a_crash(home_assistant, serve):
    instance = await home_assistant(SDA, ACF)
    client = await instance.start()
    acf = AcfSimulator()
    acf.wiring_fault = True
    await client.add_entry(ACF, *answers_for(await serve(PtyServer(acf))))
    port = await serve(PtyServer(SdaSimulator()))
    await client.set_options(
        await client.add_entry(SDA, *answers_for(port)), {"power_scale": 10}
    )
    await dashboard.add(client)

    async def kwh():
        return float(await client.state("sensor.sda_energy"))

    async def has_counted():
        return await kwh() > 0

    async with open_page(instance.url, client.tokens) as page:
        await page.goto("/")
        await page.get_by_role("tab", name="SDA").click()
        await expect(tile(page, "Energy")).to_contain_text("kWh")
    await eventually(has_counted, True)
    # What the Energy dashboard's picker offers.
    sums = await client.command("recorder/list_statistic_ids", statistic_type="sum")
    assert [(s["statistic_id"], s["unit_class"]) for s in sums] == [
        ("sensor.sda_energy", "energy")
    ]

    shown = await kwh()
    await instance.kill()
    acf.wiring_fault = False
    client = await instance.start()

    assert await kwh() >= shown
    (fault,) = await client.get(
        "/api/calendars/calendar.acf_supply_events?start=2000-01-01&end=2100-01-01"
    )
    assert fault["summary"] == "Live and neutral swapped (end not seen)"
