"""Where exports and reports are kept, how they are fetched, and when they go."""

from contextlib import suppress
from datetime import timedelta
from pathlib import Path
import re
import secrets
import time

from aiohttp import hdrs, web
from homeassistant.components.http.auth import async_sign_path
from homeassistant.core import HomeAssistant
from homeassistant.helpers.http import KEY_AUTHENTICATED, KEY_HASS, HomeAssistantView
from homeassistant.util import dt as dt_util

from ..const import DOMAIN

LINK_LIFETIME = timedelta(days=7)
_MOST_EXPORTS = 20
_MOST_BYTES = 500_000_000
# An export that has not grown for this many seconds was cut off by a crash.
_ABANDONED_AFTER = 3600
_NAME = re.compile(r"konect_\d+_\d{8}-\d{6}_[0-9a-f]{8}\.(csv|html)", re.ASCII)
_URL = f"/api/{DOMAIN}/exports/{{name}}"
# Each kind of file, and whether a browser saves it or shows it.
_KINDS = {".csv": ("text/csv", "attachment"), ".html": ("text/html", "inline")}
# A page comes from Home Assistant's own origin, so it may run and fetch nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def new_export_path(hass: HomeAssistant, serial_number: int, suffix: str) -> Path:
    """Return a free name, in the folder that backups skip."""
    stamp = f"{dt_util.now():%Y%m%d-%H%M%S}_{secrets.token_hex(4)}"
    name = f"konect_{serial_number}_{stamp}{suffix}"
    return Path(hass.config.cache_path(DOMAIN, name))


def signed_url(hass: HomeAssistant, path: Path) -> str:
    """Return a link that outlives the login of whoever asked for it."""
    url = _URL.format(name=path.name)
    return async_sign_path(hass, url, LINK_LIFETIME, use_content_user=True)


def prune_exports(newest: Path) -> None:
    """Remove a meter's oldest files of one kind, past a count or a size. Blocks."""
    # Another export's pruning may take a file from under this one's.
    with suppress(FileNotFoundError):
        _prune(newest)


def _prune(newest: Path) -> None:
    prefix = newest.name.rsplit("_", 2)[0]
    stats = {path: path.stat() for path in newest.parent.glob(f"{prefix}_*")}
    kept, size = 1, stats.pop(newest).st_size
    for path in sorted(stats, key=lambda path: stats[path].st_mtime_ns, reverse=True):
        if _NAME.fullmatch(path.name) and path.suffix == newest.suffix:
            kept, size = kept + 1, size + stats[path].st_size
            is_spent = kept > _MOST_EXPORTS or size > _MOST_BYTES
        else:
            is_old = time.time() - stats[path].st_mtime > _ABANDONED_AFTER
            is_spent = is_old and path.suffix == ".partial"
        if is_spent:
            path.unlink(missing_ok=True)


class ExportView(HomeAssistantView):
    """Serves an export to a signed link or a logged-in client."""

    name = f"api:{DOMAIN}:exports"
    url = _URL
    # Checked below: the 401 that a stale link would get counts towards an IP ban.
    requires_auth = False

    async def get(self, request: web.Request, name: str) -> web.StreamResponse:
        """Send the file."""
        if not request[KEY_AUTHENTICATED]:
            if hdrs.AUTHORIZATION in request.headers:
                raise web.HTTPUnauthorized
            raise web.HTTPForbidden
        hass = request.app[KEY_HASS]
        path = Path(hass.config.cache_path(DOMAIN, name))
        if not _NAME.fullmatch(name) or not await hass.async_add_executor_job(
            lambda: path.is_file(follow_symlinks=False)
        ):
            raise web.HTTPNotFound
        content_type, disposition = _KINDS[path.suffix]
        return web.FileResponse(
            path,
            headers={
                hdrs.CONTENT_TYPE: f"{content_type}; charset=utf-8",
                hdrs.CONTENT_DISPOSITION: f'{disposition}; filename="{name}"',
                "Content-Security-Policy": _POLICY,
            },
        )
