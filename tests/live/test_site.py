"""A manager's month, in Chromium and in Portuguese."""

from datetime import timedelta
import os
from pathlib import Path
import re

from playwright.async_api import expect

from power_lab.demo import dashboard
from power_lab.simulators import KonectMeter
from tests.live.browser import PHONE, open_page
from tests.live.pages import ODD_NAME, check, submit, tile
from tests.live.support import ZONE
from tests.live.test_bills import BILLS, KONECT, View, add_meter

SHARES = "O rateio"


async def test_a_manager_shares_a_month(home_assistant, serve):
    instance = await home_assistant(KONECT, language="pt-BR")
    client = await instance.start()
    meters = []
    # The second shop's meter was put in yesterday.
    for number, watts, days in ((0, 10_000, 64), (1, 5000, 64), (2, 3000, 1)):
        simulated = KonectMeter(
            21000 + number, moving=False, zone=ZONE, quantities=[30201], interval=60
        )
        simulated.site.load_watts = watts
        simulated.logger.backfill(timedelta(days=days))
        meters.append(await add_meter(client, serve, simulated))
    await meters[0].call(f"{KONECT}.set_tariff", price=1, lighting=60)
    await dashboard.add(client)

    async with open_page(instance.url, client.tokens, language="pt-BR") as page:
        await list_the_tenants(page)
        await page.goto("/")
        await check(page, "Inquilinos e inversores")
        await expect(page.get_by_role("tab", name="Konect")).to_have_count(1)
        await tile(page, "Konect 21002").click()
        await page.wait_for_url(f"**/{meters[2].device_id}")
    async with open_page(
        instance.url, client.tokens, language="pt-BR", viewport=PHONE
    ) as page:
        view = View(page)
        await page.goto(BILLS)
        await view.field("Ciclo").select_option(index=2)
        await view.shows("A conta calculada", "aberta")
        await view.send({"Total a pagar": "7.000,00"}, "Ratear a conta")
        await expect(view.alert).to_contain_text(f"este ciclo para: {ODD_NAME}.")
        await view.look("gaps", "Ratear assim mesmo")
        await view.button("Fechar a conta").click()
        await view.shows("A conta calculada", "só será congelado quando")

        await view.button("Ratear a conta").click()
        await view.button("Ratear assim mesmo").click()
        await view.shows(SHARES, "congelado", "7.000,00", "não tem registros")
        await view.look("shares", "Todo o rateio em CSV")
        await read_the_files(view)

        await view.button("Reabrir").click()
        await view.button("Sim, reabrir").click()
        await expect(view.button("Ratear a conta")).to_be_visible()


async def list_the_tenants(page):
    await page.goto(f"/config/integrations/integration/{KONECT}")
    await page.get_by_role("button", name="Configurar").first.click()
    await page.get_by_text("A instalação: inquilinos").click()
    await submit(page)
    await check(page, "Liste os medidores")
    rows, dialog = page.locator("ha-selector-object"), page.locator("dialog-form")

    async def save(typed):
        for label, text in typed.items():
            await dialog.get_by_role("textbox", name=label).fill(text)
        await expect(dialog.get_by_role("radio", name="Inquilino")).to_be_checked()
        await picture(page, "member")
        await dialog.get_by_role("button", name=re.compile("Adicionar|Salvar")).click()
        await expect(dialog.get_by_role("textbox")).to_have_count(0)

    for number, name, share in ((1, "Padaria", "120,5 m²"), (2, ODD_NAME, "-40")):
        await rows.get_by_role("button", name="Adicionar").click()
        await dialog.locator("ha-selector-select").first.click()
        await page.get_by_text(f"Konect 2100{number}", exact=True).last.click()
        await save({"Nome no demonstrativo": name, "Cota": share})
    await submit(page)
    await check(page, "é “-40”")
    await picture(page, "mistake")
    await rows.get_by_role("button", name="Editar").last.click()
    await save({"Cota": "40"})
    await submit(page)
    await check(page, "com sucesso")


async def read_the_files(view):
    async with view.page.expect_popup() as opened:
        await view.card.get_by_role("link", name="Padaria").click()
    statement = await opened.value
    await check(statement, "120,5 / 160,5 cotas")
    await expect(statement.locator("body")).not_to_contain_text("Sala")
    await picture(statement, "statement")
    await statement.close()

    async with view.page.expect_download() as started:
        await view.card.get_by_role("link", name="Todo o rateio em CSV").click()
    _, *rows = (await (await started.value).path()).read_text().splitlines()
    cents = [round(100 * float(row.split(";")[-1].replace(",", "."))) for row in rows]
    assert (len(cents), sum(cents)) == (2, 700_000)


async def picture(page, name):
    if folder := os.environ.get("SCREENSHOTS"):
        await page.screenshot(path=Path(folder, f"site-{name}.png"), full_page=True)
