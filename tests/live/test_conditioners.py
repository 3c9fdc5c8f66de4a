"""Each conditioner's folder, copied alone into a real Home Assistant."""

import asyncio
from datetime import datetime

from playwright.async_api import expect

from power_lab.simulators import (
    AcfSimulator,
    PtyServer,
    SdaEvent,
    SdaSimulator,
    SdaTimer,
    TcpServer,
)
from tests.flows import answers_for
from tests.live.browser import PHONE, open_page
from tests.live.pages import check, submit
from tests.live.support import Device, eventually, in_use

SDA, ACF = "power_conditioner_sda", "power_conditioner_acf"


async def test_sda(home_assistant, serve):
    client = await (await home_assistant(SDA)).start()

    async def exercise(transport):
        sda = SdaSimulator(moving=False)
        start, end = datetime(2026, 3, 1, 14, 5), datetime(2026, 3, 1, 14, 6)
        sda.log.add(SdaEvent("overvoltage", start, 151, end, 138))
        server = await serve(transport(sda, line_speed=True))
        device = await Device.add(client, SDA, *answers_for(server))

        await device.shows(
            voltage=127, current=2, power=220, frequency=60, mains="normal", master="on"
        )
        assert sda.writes == []

        await device.operate("switch.turn_off", "block_2")
        assert [block.on for block in sda.blocks.values()] == [True, False, True, True]
        await device.shows(block_2="off", power=160)

        await device.operate(f"{SDA}.reset_block", "block_1", seconds=1)
        await eventually(lambda: (sda.blocks[1].resets, sda.blocks[1].on), (1, True))

        await device.call(f"{SDA}.set_sleep", minutes=45)
        assert (sda.sleep_minutes, sda.sleep_enabled) == (45, True)

        await device.call(
            f"{SDA}.set_timer", timer="power_off", time="23:30", enabled=False
        )
        assert sda.power_off_timer == SdaTimer(23, 30, enabled=False)

        assert (await device.ask(f"{SDA}.get_event_log"))["events"] == [
            {
                "type": "overvoltage",
                "start": "2026-03-01T14:05:00-03:00",
                "start_voltage": 151,
                "end": "2026-03-01T14:06:00-03:00",
                "end_voltage": 138,
            }
        ]

        await client.remove_entry(device.entry_id)
        await eventually(lambda: in_use(server), False)

    await asyncio.gather(exercise(PtyServer), exercise(TcpServer))


async def test_acf(home_assistant, serve):
    client = await (await home_assistant(ACF)).start()

    async def exercise(transport):
        acf = AcfSimulator(moving=False)
        server = await serve(transport(acf, line_speed=True))
        device = await Device.add(client, ACF, *answers_for(server))

        await device.shows(
            voltage=127,
            frequency=60,
            mains="normal",
            ground_fault="off",
            wiring_fault="off",
        )
        assert acf.writes == []

        await device.operate("switch.turn_off", "bank_3")
        assert [bank.on for bank in acf.banks.values()] == [True, True, False, True]

        await device.operate(f"{ACF}.reset_bank", "bank_1", seconds=1)
        await eventually(lambda: (acf.banks[1].resets, acf.banks[1].on), (1, True))

        acf.ground_fault = True
        await device.shows(bank_1="on", bank_3="off", ground_fault="on")

        await client.remove_entry(device.entry_id)
        await eventually(lambda: in_use(server), False)

    await asyncio.gather(exercise(PtyServer), exercise(TcpServer))


async def test_an_acf_is_replaced(home_assistant, serve):
    client = await (await home_assistant(ACF)).start()
    old, new = AcfSimulator(), AcfSimulator()
    old.wiring_fault = True
    device = await Device.add(client, ACF, *answers_for(await serve(PtyServer(old))))
    await device.shows(supply_events="on")
    automation = {
        "triggers": {
            "trigger": "state",
            "entity_id": device.ids["ground_fault"],
            "to": "on",
        },
        "actions": {"action": "switch.turn_off", "entity_id": device.ids["bank_2"]},
    }
    await client.post("/api/config/automation/config/guard", automation)

    flows = "/api/config/config_entries/flow"
    step = await client.post(flows, {"handler": ACF, "entry_id": device.entry_id})
    port = await serve(PtyServer(new))
    for answer in ({"next_step_id": "serial"}, {"device": port.path}):
        step = await client.post(f"{flows}/{step['flow_id']}", answer)
    await device.shows(wiring_fault="off", supply_events="off")
    assert new.writes == []

    new.ground_fault = True
    await eventually(lambda: new.banks[2].on, False)
    entities = await client.entities(device.entry_id)
    assert {key: entity["entity_id"] for key, entity in entities.items()} == device.ids
    events = await client.get(
        f"/api/calendars/{device.ids['supply_events']}?start=2000-01-01&end=2100-01-01"
    )
    assert [event["summary"] for event in events] == [
        "Live and neutral swapped (end not seen)",
        "Ground fault (still going on)",
    ]

    async def history():
        path = f"/api/history/period?filter_entity_id={device.ids['wiring_fault']}"
        states = [s["state"] for found in await client.get(path) for s in found]
        return [state for state in states if state != "unavailable"]

    await eventually(history, ["on", "off"])


async def test_an_owner_of_two_sdas_uses_their_forms(home_assistant, serve):
    instance = await home_assistant(SDA, language="pt-BR")
    client = await instance.start()
    sda = SdaSimulator(moving=False, amps_per_count=0.1)
    sda.power_off_timer.enabled = True
    server = await serve(TcpServer(sda))
    device = await Device.add(client, SDA, *answers_for(server))
    await Device.add(client, SDA, *answers_for(await serve(TcpServer(SdaSimulator()))))

    async with open_page(
        instance.url, client.tokens, language="pt-BR", viewport=PHONE
    ) as page:
        await page.goto("/config/repairs")
        name = f"SDA ({server.host}:{server.port})"
        await page.locator("ha-list-item-button", has_text=name).click()
        await check(page, f"frontal de {name} mostra?")
        current, power = await page.locator("ha-selector-text input").all()
        await expect(current).to_have_value("")
        await current.fill("0,01")
        await power.fill("1")
        await submit(page)
        await check(page, "pequena demais")
        await current.fill("1,8")
        await power.fill("220")
        await submit(page)
        await device.shows(current=1.8, power=220)

        await page.goto(f"/config/integrations/integration/{SDA}")
        row = page.locator("ha-config-entry-row").first
        await row.get_by_role("button", name="Configurar").click()
        await check(page, "Escala da corrente")
        scale = page.locator("ha-selector-text input").first
        await expect(scale).to_have_value("0.1")
        await scale.fill("")
        await page.get_by_text("Bloco 1", exact=True).click()
        await submit(page)
        await check(page, "Nada foi salvo ainda")
        assert sda.writes == []
        await submit(page)
        await eventually(lambda: sda.power_off_timer, SdaTimer(23, 0, enabled=False))
        await check(page, "salvas")
        await device.shows(current=18)
