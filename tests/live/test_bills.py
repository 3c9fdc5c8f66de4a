"""The Bills view, in Chromium."""

from datetime import date, timedelta
import os
from pathlib import Path
import re

import aiohttp
from playwright.async_api import expect

from power_lab.demo import dashboard
from power_lab.demo.customers import CUSTOMERS
from power_lab.home_assistant import Client
from power_lab.simulators import KonectMeter, ModbusTcp, TcpServer
from tests.flows import answers_for
from tests.live.browser import PHONE, open_page
from tests.live.pages import ODD_NAME, add_guest, check, submit
from tests.live.support import ZONE, Device

KONECT = "kron_konect"
BILLS = f"/{dashboard.URL_PATH}/bills"
BUILDING, SOLAR_HOME = CUSTOMERS


class View:
    """The Bills view, by the words on it."""

    def __init__(self, page):
        self.page = page
        self.card = page.locator("power-devices-bills")
        self.alert = self.card.get_by_role("alert")

    def panel(self, name):
        return self.card.get_by_role("region", name=name, exact=True)

    def field(self, label):
        return self.card.get_by_label(label, exact=True)

    def button(self, name):
        return self.card.get_by_role("button", name=name, exact=True)

    async def send(self, typed, button):
        for label, text in typed.items():
            await self.field(label).fill(text)
        await self.button(button).click()

    async def shows(self, panel, *texts):
        for text in texts:
            await expect(self.panel(panel)).to_contain_text(text)

    async def look(self, name, landmark):
        """Check the whole page, and that nothing on it needs scrolling sideways."""
        await check(self.page, landmark)
        assert await self.card.locator("main").evaluate(
            "main => [main, ...main.querySelectorAll('section')]"
            ".every(box => box.scrollWidth <= box.clientWidth)"
        )
        if folder := os.environ.get("SCREENSHOTS"):
            path = Path(folder, f"bills-{name}.png")
            await self.page.screenshot(path=path, full_page=True)

    async def file(self, name, opened, event):
        await self.button(name).click()
        async with event() as started:
            await self.card.get_by_role("link", name=f"{opened}: {name}").click()
        return await started.value


async def add_meter(client, serve, meter):
    server = await serve(TcpServer(ModbusTcp(meter)))
    return await Device.add(client, KONECT, *answers_for(server, sync_history=True))


async def test_a_new_user_checks_a_paper_bill_on_a_phone(home_assistant, serve):
    instance = await home_assistant(KONECT, language="pt-BR")
    client = await instance.start()
    meter = await add_meter(client, serve, KonectMeter(zone=ZONE))
    await dashboard.add(client)

    async with open_page(
        instance.url, client.tokens, language="pt-BR", viewport=PHONE
    ) as page:
        view = View(page)
        await page.goto("/")
        await page.get_by_role("tab", name="Contas").click()
        await view.look("no-tariff", "ainda não tem tarifa")
        await page.get_by_role("link", name="Definir a tarifa").click()
        await give_the_terms(page)

        await page.goto(BILLS)
        await view.look("running", "em curso")
        await expect(view.button("Fechar a conta")).to_have_count(0)
        await type_the_dates(view)
        await match_the_paper(view)
        await close_it_wrong_and_put_it_right(view, meter)

        bill = await view.file("Conta para imprimir", "Abrir", page.expect_popup)
        await check(bill, "353,29")
        await bill.close()

        await page.reload()
        await view.field("Ciclo").select_option(
            label="05/04/2023 a 04/05/2023 · fechada"
        )
        await view.shows("A conta em papel", "A conta confere.", "386 kWh")


async def give_the_terms(page):
    """Copy those of RGE's bill of May 2023."""
    await page.get_by_role("button", name="Configurar").first.click()
    await page.get_by_text("Os dados da conta de luz", exact=True).click()
    await submit(page)
    await check(page, "Grupo B, convencional")
    await submit(page)
    for label, text in {
        "Tarifa TE": "0,26162",
        "Tarifa TUSD": "0,43754",
        "Alíquota de ICMS": "17",
        "Alíquota de PIS": "0,91",
        "Alíquota de COFINS": "4,15",
        "Iluminação pública": "10,80",
        "Custo de disponibilidade": "30",
    }.items():
        await page.get_by_role("textbox", name=label).fill(text)
    await check(page, "Bandeiras tarifárias")
    await submit(page)
    await check(page, "com sucesso")


async def type_the_dates(view):
    await view.field("Ciclo").select_option(label="Digitar as datas da conta…")
    await view.send({"Leitura anterior": "04/05/2023"}, "Ver a conta")
    await expect(view.alert).to_have_text("É preciso informar “Leitura atual”.")
    await view.send({"Leitura atual": "05/04/2023"}, "Ver a conta")
    await expect(view.alert).to_contain_text(
        re.compile("“Leitura atual”.*“Leitura anterior”")
    )
    await expect(view.field("Leitura atual")).to_have_attribute("aria-invalid", "true")
    await view.look("reversed", "Leitura anterior")
    dates = {"Leitura anterior": "05/04/2023", "Leitura atual": "4/5/23"}
    await view.send(dates, "Ver a conta")
    await view.shows("A conta calculada", "05/04/2023 a 04/05/2023")


async def match_the_paper(view):
    paper = {"Consumo (kWh)": "386", "PIS (%)": "100", "Total a pagar": "R$ 353,29"}
    await view.send(paper, "Conferir")
    await expect(view.alert).to_contain_text("“PIS”")
    await expect(view.field("Total a pagar")).to_have_value("R$ 353,29")

    await view.send({"PIS (%)": "0,91"}, "Conferir")
    await view.shows("A conta em papel", "A conta confere.")
    await view.shows("A conta calculada", "214,33", "128,16", "10,80", "353,29")
    await view.look("match", "A conta confere.")


async def close_it_wrong_and_put_it_right(view, meter):
    async def closed():
        return [b["total"] for b in (await meter.ask(f"{KONECT}.get_bills"))["bills"]]

    await view.send({"Consumo (kWh)": "368"}, "Fechar a conta")
    await view.shows("A conta em papel", "está fechada", "O cálculo difere", "15,98")
    await view.look("wrong", "O papel cobra a mais")
    await view.button("Reabrir").click()
    await view.button("Cancelar").click()
    assert await closed() == [337.31]

    await view.button("Reabrir").click()
    await view.button("Sim, reabrir").click()
    await expect(view.field("Total a pagar")).to_have_value("353,29")
    assert await closed() == []
    await view.send({"Consumo (kWh)": "386"}, "Fechar a conta")
    await view.shows("A conta em papel", "está fechada", "A conta confere.")
    await view.look("closed", "A conta confere.")
    assert await closed() == [353.29]


async def test_a_building_and_a_solar_home_as_each_kind_of_user(home_assistant, serve):
    instance = await home_assistant(KONECT)
    client = await instance.start()
    # 100 kW at all times, on a contract of 130.
    simulated = KonectMeter(21001, moving=False, zone=ZONE, quantities=BUILDING.logged)
    simulated.site.load_watts = 100_000
    simulated.logger.backfill(timedelta(days=64))
    building = await add_meter(client, serve, simulated)
    await building.call(f"{KONECT}.set_tariff", **BUILDING.terms)
    home = await add_meter(client, serve, KonectMeter(21002, zone=ZONE))
    await home.call(f"{KONECT}.set_tariff", **SOLAR_HOME.terms)
    await home.ask(
        f"{KONECT}.close_bill",
        previous_reading="2023-04-14",
        reading="2023-05-16",
        printed={"import": 426, "export": 278, "credit": 1441, "total": 88.78},
    )
    await client.command(
        "config/device_registry/update", device_id=home.device_id, name_by_user=ODD_NAME
    )
    await building.ask(f"{KONECT}.sync_mass_memory")
    await dashboard.add(client)

    async def tokens_in(group):
        guest = Client(await serve(aiohttp.ClientSession()), instance.url)
        await guest.sign_in(await add_guest(client, group))
        return guest.tokens

    async with open_page(instance.url, await tokens_in("system-users")) as page:
        view = View(page)
        await page.goto(BILLS)
        await read_the_solar_bill(view)
        await view.field("Meter").select_option(label="Konect 21001")
        await view.shows("The bill, worked out", "Green · running")
        await view.field("Cycle").select_option(index=2)
        await view.shows("The bill, worked out", "Green · open", "Unused demand")
        await weigh_the_contract(view)
        await take_the_files(view)
        await expect(view.button("Close the bill")).to_have_count(0)

    async with open_page(instance.url, await tokens_in("system-read-only")) as page:
        await page.goto(BILLS)
        await expect(View(page).card.get_by_role("button")).to_have_text(
            ["Compare", "Try another tariff", "See the advice"]
        )


async def read_the_solar_bill(view):
    await view.field("Meter").select_option(label=ODD_NAME)
    await view.field("Cycle").select_option(
        label="Apr 14, 2023 to May 16, 2023 · closed"
    )
    await view.shows("The bill, worked out", "Solar credit · TUSD", "1,343 kWh")
    await view.look("solar", "The paper matches.")
    await expect(view.button("Reopen")).to_have_count(0)


async def weigh_the_contract(view):
    paper = {"Peak (kWh)": "7000", "Demand (kW)": "140", "Total to pay": "1"}
    await view.send(paper, "Compare")
    await view.shows("The paper bill", "Both the quantities and the arithmetic differ")
    await view.shows("The bill, worked out", "Demand overrun")
    await view.send(dict.fromkeys(paper, ""), "Compare")
    await view.shows("The bill, worked out", "Unused demand")

    await view.button("Try another tariff").click()
    await view.button("Work it out").click()
    await view.shows("Another tariff", "It would cost the same.")
    # 30 kW at 17.58, with PIS and COFINS.
    await view.send({"Contracted demand (kW)": "100,5"}, "Work it out")
    await view.shows("Another tariff", re.compile(r"It would cost R\$547\.8\d less"))
    await view.button("See the advice").click()
    await view.shows("Advice", re.compile(r"Best contracted demand\s*100 kW"))
    await view.look("building", "It would have saved")

    await view.field("Modality").select_option(label="Blue")
    await view.button("Work it out").click()
    await expect(view.alert).to_contain_text("“TUSD”")
    await view.field("Modality").select_option(label="Conventional")
    await view.send({"TUSD": "0,43754", "TE": "0.26162"}, "Work it out")
    await view.shows("Another tariff", re.compile(r"It would cost .* more"))
    await view.button("See the advice").click()
    await view.shows("Advice", "With a change to Conventional", "would have added")


async def take_the_files(view):
    report = await view.file("Report", "Open", view.page.expect_popup)
    await check(report, "Off-peak")
    await report.close()

    complaint = await view.file(
        "Complaint about the supply", "Open", view.page.expect_popup
    )
    await check(complaint, "PRODIST")
    await complaint.close()

    readings = (await view.field("Cycle").input_value()).split("/")
    export = await view.file("CSV", "Open", view.page.expect_download)
    _, first, *_, last = (await export.path()).read_text().splitlines()
    assert [first[:16], last[:16]] == [
        f"{date.fromisoformat(day) + timedelta(days=1)}T00:00" for day in readings
    ]
