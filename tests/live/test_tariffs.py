"""An owner corrects a tariff, and answers on a doubtful step, in Chromium."""

from datetime import UTC, datetime, timedelta
import os
from pathlib import Path

from playwright.async_api import expect
import pytest

from power_lab.simulators import KonectMeter, ModbusTcp, TcpServer
from tests.flows import answers_for
from tests.live.browser import open_page
from tests.live.pages import check, submit
from tests.live.support import ZONE, Device, eventually

KONECT = "kron_konect"
COST = "kron_konect:21000_active_energy_import_cost"
WORDS = {
    "en": {
        "configure": "Configure",
        "tariffs": "The tariffs",
        "questioned": "is very high for one kWh",
        "listed": "All history: R$ 6.6447 per kWh",
        "repriced": "These hours are priced again",
        "done": "successfully saved",
        "question": "is this step energy?",
        "count": "Count it",
    },
    "pt-BR": {
        "configure": "Configurar",
        "tariffs": "As tarifas",
        "questioned": "é muito alto para um kWh",
        "listed": "Todo o histórico: R$ 6,6447 por kWh",
        "repriced": "Estas horas serão recalculadas",
        "done": "com sucesso",
        "question": "este salto é energia?",
        "count": "Contar",
    },
}


def meter_with_a_step():
    """100 hours at 1 kW, and one in which the total leaps by 2,000 kWh."""
    meter = KonectMeter(moving=False, zone=ZONE, interval=60, quantities=(30201, 30205))
    now = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    for hour in range(102):
        time = (now - timedelta(hours=101 - hour)).astimezone(ZONE)
        meter.logger.log(
            time.replace(tzinfo=None), [100 + hour + 1999 * (hour > 50), 0]
        )
    # Stopped, so that the turn of an hour adds nothing.
    meter.logger.interval = 0
    return meter


@pytest.mark.parametrize("language", WORDS)
async def test_a_tariff_is_put_right(home_assistant, serve, language):
    instance = await home_assistant(KONECT, language=language)
    client, say = await instance.start(), WORDS[language]
    server = await serve(TcpServer(ModbusTcp(meter_with_a_step())))
    await Device.add(client, KONECT, *answers_for(server, sync_history=True))

    async def cost():
        return round(sum(hour["change"] for hour in await client.statistics(COST)), 2)

    async with open_page(instance.url, client.tokens, language=language) as page:

        async def see(text):
            await check(page, say[text])
            if folder := os.environ.get("SCREENSHOTS"):
                await page.screenshot(path=Path(folder, f"{language}-{text}.png"))

        async def open_tariffs():
            await page.goto(f"/config/integrations/integration/{KONECT}")
            await page.get_by_role("button", name=say["configure"]).first.click()
            await page.get_by_text(say["tariffs"], exact=True).click()
            await submit(page)

        async def type_price(text):
            await page.locator("input[name=price]").fill(text)
            await submit(page)

        await open_tariffs()
        await type_price("664,47")
        await see("questioned")
        await type_price("6,6447")
        await see("done")
        assert await cost() == 664.47

        await open_tariffs()
        await see("listed")
        await submit(page)
        await type_price("0,66447")
        await see("repriced")
        await submit(page)
        await see("done")
        assert await cost() == 66.45

        await page.goto("/config/repairs")
        await page.get_by_role("button", name=say["question"]).click()
        await see("count")
        await page.get_by_role("button", name=say["count"]).click()
        await eventually(cost, round(2100 * 0.66447, 2))
        await expect(page.get_by_text(say["count"])).to_have_count(0)
