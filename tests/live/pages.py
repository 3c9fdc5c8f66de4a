"""Steps and checks in Home Assistant's pages, in English or in Portuguese."""

import re

from playwright.async_api import expect

from power_lab.home_assistant import Login

expect.set_options(timeout=60_000)

ODD_NAME = "<b>*Sala* $& {{ 1 }}"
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
    return page.locator("hui-tile-card:visible", has=page.get_by_text(name, exact=True))


async def answer(page, card, question, button):
    await card.click()
    dialog = page.locator("dialog-box")
    await expect(dialog.get_by_text(question)).to_be_visible()
    await dialog.get_by_role("button", name=button).click()
    await expect(dialog.get_by_text(question)).to_be_hidden()


async def start_flow(page, integration):
    await page.goto("/config/integrations/dashboard")
    add = re.compile("Add integration|Adicionar integração")
    await page.get_by_role("button", name=add).click()
    await page.locator("dialog-add-integration input").fill(integration)
    dialog = page.locator("dialog-add-integration")
    await dialog.get_by_role("button", name=integration).click()


async def submit(page):
    await page.get_by_role("button", name=re.compile("^(Submit|Enviar)$")).click()


async def submit_port(page, path):
    selector = page.locator("ha-selector-serial_port")
    by_hand = page.get_by_role("option", name=re.compile("manual"))
    await selector.get_by_role("button").first.click()
    await by_hand.click()
    # Until the picker has gone, the text would go into its search box.
    await expect(by_hand).to_have_count(0)
    await expect(selector.locator("ha-generic-picker")).to_have_count(0)
    await selector.locator("input").fill(path)
    await expect(selector.locator("input")).to_have_value(path)
    await submit(page)


async def add_guest(client, group="system-users"):
    """Add a user who is not an administrator."""
    login = Login(group, "guest")
    added = await client.command("config/auth/create", name="Guest", group_ids=[group])
    await client.command(
        "config/auth_provider/homeassistant/create",
        user_id=added["user"]["id"],
        username=login.username,
        password=login.password,
    )
    return login
