"""An owner finds last month's cut in the calendar, and prints a complaint."""

import os
from pathlib import Path

from playwright.async_api import expect
import pytest

from power_lab.demo.devices import HISTORY
from power_lab.demo.mains import live_through_bad_mains
from power_lab.simulators import KonectMeter, ModbusTcp, TcpServer
from tests.flows import answers_for
from tests.live.browser import open_page
from tests.live.pages import check, submit
from tests.live.support import ZONE, Device

KONECT = "kron_konect"
WORDS = {
    "en": {
        "configure": "Configure",
        "refused": "This value is not valid",
        "saved": "successfully saved",
        "previous": "Previous",
        "cut": "Power cut: 1 h 20 min",
        "print": "Complaint: print",
        "link": "Open it in English",
        "nominal": "The nominal voltage is 127 V",
        "drp": "DRP 8.93%",
    },
    "pt-BR": {
        "configure": "Configurar",
        "refused": "não é válido",
        "saved": "com sucesso",
        "previous": "Anterior",
        "cut": "Falta de energia: 1 h 20 min",
        "print": "Reclamação: imprimir",
        "link": "Abrir em português",
        "nominal": "A tensão nominal é 127 V",
        "drp": "DRP 8,93%",
    },
}


@pytest.mark.parametrize("language", WORDS)
async def test_from_a_cut_to_a_complaint(home_assistant, serve, language, tmp_path):
    instance = await home_assistant(KONECT, language=language)
    client, say = await instance.start(), WORDS[language]
    meter = KonectMeter(zone=ZONE, interval=10, quantities=(30201, 30205, 30011))
    live_through_bad_mains(meter, HISTORY)
    server = await serve(TcpServer(ModbusTcp(meter)))
    device = await Device.add(client, KONECT, *answers_for(server, sync_history=True))
    await device.call(f"{KONECT}.set_tariff", te=0.26162, tusd=0.43754)
    await device.call(f"{KONECT}.sync_mass_memory")
    folder = Path(os.environ.get("SCREENSHOTS", tmp_path))

    async with open_page(instance.url, client.tokens, language=language) as page:

        async def see(text):
            await check(page, say[text])
            await page.screenshot(path=folder / f"{language}-{text}.png")

        await page.goto(f"/config/integrations/integration/{KONECT}")
        await page.get_by_role("button", name=say["configure"]).first.click()
        for typed, outcome in (("172", "refused"), ("127 V", "saved")):
            await page.locator("input[name=nominal_voltage]").fill(typed)
            await submit(page)
            await see(outcome)
        await device.shows(supply_events="off")

        await page.goto("/calendar")
        await page.get_by_role("button", name=say["previous"]).first.click()
        await see("cut")

        await page.goto(f"/config/devices/device/{device.device_id}")
        await see("print")
        row = page.locator("hui-button-entity-row", has=page.get_by_text(say["print"]))
        await row.get_by_role("button").last.click()
        await page.locator("#sidebar-notifications").click()
        async with page.expect_popup() as opened:
            await page.get_by_text(say["link"]).click()

        complaint = await opened.value
        for text in ("drp", "nominal"):
            await expect(complaint.get_by_text(say[text])).to_be_visible()
        path = folder / f"{language}-complaint.pdf"
        printed = await complaint.pdf(path=path, prefer_css_page_size=True)
        assert printed.count(b"/Type /Page\n") <= 3
