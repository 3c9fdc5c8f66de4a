"""What the dashboard says of a rack, on a phone."""

from dataclasses import dataclass

from playwright.async_api import expect

from power_lab.demo import dashboard
from power_lab.paths import DOMAINS
from power_lab.simulators import AcfSimulator, PtyServer, SdaSimulator
from tests.flows import answers_for
from tests.live.browser import PHONE, open_page
from tests.live.pages import answer, check, tile
from tests.live.support import Device, eventually

_, ACF, SDA = DOMAINS
CUT_SHORT = """elements => elements
    .filter(each => getComputedStyle(each).textOverflow === "ellipsis")
    .filter(each => each.scrollWidth > each.clientWidth)
    .map(each => each.textContent)"""


def card(page, *texts):
    """Find the visible cards, of any kind, that say all of these texts."""
    cards = page.locator("hui-card:visible")
    for text in texts:
        cards = cards.filter(has=page.get_by_text(text, exact=True))
    return cards


async def sees(page, *texts):
    await expect(card(page, *texts)).to_have_count(1)


async def sees_no(page, text):
    await expect(card(page, text)).to_have_count(0)


async def open_tab(page, name):
    await page.get_by_role("tab", name=name).click()


@dataclass
class Conditioner:
    simulator: AcfSimulator | SdaSimulator
    device: Device

    async def edit(self, key, **changes):
        await self.device.client.command(
            "config/entity_registry/update", entity_id=self.device.ids[key], **changes
        )

    async def rename(self, name):
        await self.device.client.command(
            "config/device_registry/update",
            device_id=self.device.device_id,
            name_by_user=name,
        )


async def test_it_says_only_what_is_so(home_assistant, serve):
    instance = await home_assistant(SDA, ACF, outages=1)
    client = await instance.start()

    async def add(domain, simulator):
        port = await serve(PtyServer(simulator))
        device = await Device.add(client, domain, *answers_for(port))
        return Conditioner(simulator, device)

    sda, acf = await add(SDA, SdaSimulator()), await add(ACF, AcfSimulator())
    await dashboard.add(client)

    async with open_page(instance.url, client.tokens, viewport=PHONE) as page:
        await page.goto("/")
        await check(page, "All is well")
        await names_follow_a_rename(page, sda, acf)
        await a_hidden_fault_is_still_a_fault(page, acf)
        await all_blocks_says_how_they_are(page, sda)
        await a_kept_outlet_is_marked(page, sda)
        await a_reset_shows_while_it_runs(page, acf)
        await a_reset_of_a_silent_device_fails_aloud(page, acf)

    await sda.rename("Condicionador do rack da sala")
    await acf.rename("Condicionador do home theater")
    await sda.edit("block_1", name="Roteador e switch da sala")
    await acf.edit("bank_2", name="Amplificador das caixas surround")
    acf.simulator.power_on()
    acf.simulator.wiring_fault = True
    sda.simulator.voltage = 150
    for language, landmark in (("en", "Overvoltage"), ("pt-BR", "Sobretensão")):
        async with open_page(
            instance.url, client.tokens, viewport=PHONE, language=language
        ) as page:
            await nothing_is_cut_short(page, landmark)


async def names_follow_a_rename(page, sda, acf):
    await acf.edit("bank_3", name="Television")
    await sees(page, "Television", "On")
    await acf.edit("bank_3", name=None)
    await sees(page, "Bank 3", "On")

    await open_tab(page, "SDA")
    await sda.edit("block_3", name="Radio")
    await sees(page, "Radio", "On")
    await sda.edit("block_3", name=None)
    await sda.rename("Rack")
    await expect(page.get_by_role("tab", name="Rack")).to_be_attached()
    await sda.rename(None)
    await sda.device.client.command(
        "config_entries/update", entry_id=sda.device.entry_id, title="SDA 2"
    )
    await expect(page.get_by_role("tab", name="SDA 2")).to_be_attached()
    await open_tab(page, "Overview")


async def a_hidden_fault_is_still_a_fault(page, acf):
    await acf.edit("ground_fault", hidden_by="user")
    await open_tab(page, "ACF")
    await sees(page, "Wiring")
    await sees_no(page, "Ground")
    await open_tab(page, "Overview")

    acf.simulator.ground_fault = True
    await sees(page, "ACF: Ground fault", "Problem")
    await sees_no(page, "All is well")

    await acf.edit("ground_fault", disabled_by="user")
    await sees(page, "No problem is known")
    await sees_no(page, "All is well")
    acf.simulator.ground_fault = False


async def all_blocks_says_how_they_are(page, sda):
    blocks = sda.simulator.blocks.values()
    await open_tab(page, "SDA")
    await sees(page, "All blocks", "On")
    await sees_no(page, "Switch all on")

    await answer(
        page, card(page, "Switch all off"), "Switch off All blocks?", "Switch off"
    )
    await sees(page, "All blocks", "Off")
    await tile(page, "Block 2").click()
    await sees(page, "All blocks", "Some are on")
    await eventually(lambda: [block.on for block in blocks], [0, 1, 0, 0])

    await answer(
        page, card(page, "Switch all on"), "Switch on All blocks?", "Switch on"
    )
    await sees(page, "All blocks", "On")
    await eventually(lambda: [block.on for block in blocks], [1, 1, 1, 1])


async def a_kept_outlet_is_marked(page, sda):
    await sda.device.client.set_options(sda.device.entry_id, {"keep_on": ["1"]})
    await sees(page, "Block 1", "Kept on")
    await sees_no(page, "Switch all off")
    await open_tab(page, "Overview")
    await sees(page, "Block 1", "Kept on")

    sda.simulator.blocks[1].on = False
    await sees(page, "SDA 2: Block 1", "Is off, though set to stay on")
    await sees_no(page, "No problem is known")
    await tile(page, "Block 1").click()
    await sees(page, "Block 1", "Kept on")


async def a_reset_shows_while_it_runs(page, acf):
    await open_tab(page, "ACF")
    await sees(page, "Bank 4", "On")

    await answer(page, tile(page, "Reset").last, "Reset Bank 4?", "Reset")

    await sees(page, "Bank 4", "Resetting…")
    await sees(page, "Bank 4", "On")
    assert acf.simulator.banks[4].resets == 1


async def a_reset_of_a_silent_device_fails_aloud(page, acf):
    acf.simulator.power_off()
    await sees(page, "ACF", "Does not answer")
    await sees(page, "Bank 1", "Unavailable")

    await answer(page, tile(page, "Reset").first, "Reset Bank 1?", "Reset")

    await expect(page.locator("ha-toast")).to_contain_text("does not answer")


async def nothing_is_cut_short(page, mains):
    await page.goto("/")
    for tab, landmark in enumerate((mains, "Amplificador", "Roteador")):
        await page.get_by_role("tab").nth(tab).click()
        await check(page, landmark)
        assert await page.locator("hui-card *").evaluate_all(CUT_SHORT) == []
