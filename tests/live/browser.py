"""Chromium, signed in to a Home Assistant and kept on loopback."""

from contextlib import asynccontextmanager
import json
import os
import re
import shutil

from playwright.async_api import async_playwright

from power_lab.paths import DOMAINS

DESKTOP = {"width": 1440, "height": 900}
PHONE = {"width": 390, "height": 844}

# Home Assistant would fetch other integrations' icons from the internet.
_FOREIGN_ICONS = re.compile(rf"/api/brands/(?!integration/({'|'.join(DOMAINS)})/)")


@asynccontextmanager
async def open_page(url, tokens, *, language="en", **options):
    """Yield a page. `options` are those of Playwright's `new_context`."""
    executable = (
        os.environ.get("CHROMIUM")
        or shutil.which("chromium")
        or shutil.which("google-chrome")
    )
    stored = {
        "hassTokens": tokens
        | {"hassUrl": url, "clientId": f"{url}/", "expires": 2**52},
        "selectedLanguage": language,
    }
    storage = [
        {"name": key, "value": json.dumps(value)} for key, value in stored.items()
    ]
    async with (
        async_playwright() as playwright,
        await playwright.chromium.launch(
            executable_path=executable,
            args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
        ) as browser,
    ):
        context = await browser.new_context(
            base_url=url,
            locale=language,
            reduced_motion="reduce",
            service_workers="block",
            storage_state={"origins": [{"origin": url, "localStorage": storage}]},
            **{"viewport": DESKTOP} | options,
        )
        context.set_default_timeout(60_000)
        await context.route(_FOREIGN_ICONS, lambda route: route.abort())
        yield await context.new_page()
