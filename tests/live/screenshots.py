"""Makes the pictures in the docs from a fresh demo. scripts/screenshots runs this."""

import asyncio
from pathlib import Path
import tempfile

from PIL import Image

from power_lab.demo.dashboard import URL_PATH
from power_lab.demo.session import run_demo
from tests.live.browser import PHONE, open_page
from tests.project import ROOT

FOLDER = ROOT / "docs/images"
PICTURES = {
    "dashboard": (f"/{URL_PATH}/rack", {"viewport": {"width": 1440, "height": 640}}),
    "meter": (f"/{URL_PATH}/meter", {"viewport": {"width": 1440, "height": 640}}),
    "history": (f"/{URL_PATH}/history", {}),
    "energy": ("/energy", {}),
    "phone": (f"/{URL_PATH}/rack", {"viewport": PHONE, "device_scale_factor": 2}),
}


async def main():
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as state:
        async with run_demo(Path(state), None, print) as demo:
            for name, (path, options) in PICTURES.items():
                file = FOLDER / f"{name}.png"
                async with open_page(
                    demo.instance.url, demo.client.tokens, **options
                ) as page:
                    await page.goto(path, wait_until="networkidle")
                    await page.locator("ha-card:visible").first.wait_for()
                    # Charts draw themselves some time after their cards.
                    await asyncio.sleep(5)
                    await page.screenshot(path=file)
                Image.open(file).save(file, optimize=True)


if __name__ == "__main__":
    asyncio.run(main())
