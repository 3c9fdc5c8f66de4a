"""Makes the pictures in the docs from a fresh demo. scripts/screenshots runs this."""

import asyncio
from io import BytesIO
from pathlib import Path
import tempfile

from PIL import Image

from power_lab.demo.session import run_demo
from tests.live.browser import PHONE, open_page
from tests.project import ROOT

FOLDER = ROOT / "docs/images"
TALL = {"width": 1440, "height": 1010}
A4 = {"width": 794, "height": 1123}
# The tab to open, and the options of the page.
VIEWS = {
    "dashboard": ("Overview", {"viewport": TALL}),
    "dashboard.pt-BR": ("Visão geral", {"viewport": TALL, "language": "pt-BR"}),
    "meter": ("Konect", {}),
    "phone": (
        "SDA",
        {"viewport": PHONE, "device_scale_factor": 2, "color_scheme": "dark"},
    ),
}


async def picture(page, **options):
    return Image.open(BytesIO(await page.screenshot(**options)))


async def settled_picture(page):
    await page.locator("ha-card:visible").first.wait_for()
    await page.mouse.move(0, 0)
    # Charts draw themselves some time after their cards.
    await asyncio.sleep(5)
    return await picture(page)


async def energy(page):
    await page.goto("/energy")
    await page.get_by_role("tab", name="Electricity").click()
    await page.get_by_role("button", name="Previous").click()
    return await settled_picture(page)


async def bills(page):
    """Return the building's last month, against a paper with a higher demand."""
    await page.goto("/power-devices/bills")
    card = page.locator("power-devices-bills")
    await card.locator("#cycle").select_option(index=2)
    await card.locator("progress").wait_for(state="detached")
    await card.locator("#paper-demand").fill("158")
    await card.locator("#paper-demand").press("Enter")
    await card.locator("progress").wait_for(state="detached")
    total = await card.locator(".total").inner_text()
    await card.locator("#paper-total").fill(total)
    await card.locator("#paper-total").press("Enter")
    await card.get_by_role("status").wait_for()
    await card.locator("#paper-total").blur()
    return await picture(page)


async def statement(page):
    """Return the statement of one of the building's tenants, for last month."""
    await page.goto("/power-devices/bills")
    card = page.locator("power-devices-bills")
    await card.locator("#cycle").select_option(index=2)
    await card.locator("progress").wait_for(state="detached")
    await card.get_by_role("button", name="Share the bill").click()
    link = card.get_by_role("link", name="Padaria")
    await page.goto(await link.get_attribute("href"))
    await page.set_viewport_size(A4)
    return Image.open(BytesIO(await page.locator("body").screenshot()))


async def report(page):
    """Return last month's report, with its two pages side by side."""
    await page.goto("/")
    await page.locator("#sidebar-notifications").click()
    link = page.locator("persistent-notification-item a")
    await page.goto(await link.get_attribute("href"))
    await page.set_viewport_size(A4)
    whole = await picture(page, full_page=True)
    second = await page.locator("section", has_text="PRODIST").bounding_box()
    cut, width = round(second["y"]), whole.width
    pages = Image.new("RGB", (2 * width, cut + 30), "white")
    pages.paste(whole.crop((0, 0, width, cut)))
    pages.paste(whole.crop((0, cut, width, whole.height)), (width, 40))
    return pages


async def main():
    with tempfile.TemporaryDirectory() as state:
        async with run_demo(Path(state), None, print) as demo:
            signed_in = demo.instance.url, demo.client.tokens
            pictures = {}
            for name, (tab, options) in VIEWS.items():
                async with open_page(*signed_in, **options) as page:
                    await page.goto("/")
                    await page.get_by_role("tab", name=tab).click()
                    pictures[name] = await settled_picture(page)
            for name, language in (("bills", "en"), ("bills.pt-BR", "pt-BR")):
                options = {"language": language, "viewport": TALL}
                async with open_page(*signed_in, **options) as page:
                    pictures[name] = await bills(page)
            async with open_page(*signed_in) as page:
                pictures["energy"] = await energy(page)
                pictures["statement"] = await statement(page)
            async with open_page(*signed_in) as page:
                pictures["report"] = await report(page)
    for name, image in pictures.items():
        image.save(FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    asyncio.run(main())
