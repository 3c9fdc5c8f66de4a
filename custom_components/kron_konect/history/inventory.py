"""Notices a lost archive, by a list of its tariffs that is kept outside it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store

from ..billing.prices import DatedTariff, Tariff
from ..const import CONF_ENERGY_PRICE, DOMAIN
from ..issues import Issue, raise_issue
from ..presentation.tariff_text import listed
from ..presentation.wording import load_wording
from .archive import bookmarks, stored_tariffs
from .archive.access import Archive

_VERSION = 1


class _Listing(TypedDict):
    tariffs: list[tuple[int, int, dict[str, Any]]]
    energy_price: float | None


def inventory_store(hass: HomeAssistant, entry: ConfigEntry) -> Store[_Listing]:
    """Return where the list is kept."""
    return Store(hass, _VERSION, f"{DOMAIN}.inventory.{entry.unique_id}")


async def is_accounted_for(archive: Archive) -> bool:
    """Return whether the file is still the one that was last checked."""
    return bool(await archive.read(bookmarks.load, bookmarks.ACCOUNTED_FOR, False))


@dataclass
class Inventory:
    """What one archive is known to hold."""

    _hass: HomeAssistant
    _entry: ConfigEntry
    _archive: Archive
    _saved: _Listing | None = None

    async def check(self) -> float | None:
        """Raise a repair if the archive was lost; return the energy_price it had."""
        if await is_accounted_for(self._archive):
            return None
        if old := await inventory_store(self._hass, self._entry).async_load():
            held = await self._archive.read(stored_tariffs.all_tariffs)
            lost = [
                DatedTariff(number, since, Tariff.from_terms(terms))
                for number, since, terms in old["tariffs"]
            ]
            wording = await load_wording(self._hass)
            text = listed([one for one in lost if one not in held], wording)
            raise_issue(self._hass, self._entry, Issue.ARCHIVE_LOST, {"tariffs": text})
        await self._archive.write(bookmarks.save, bookmarks.ACCOUNTED_FOR, True)
        return old["energy_price"] if old else None

    async def note(self, held: Sequence[DatedTariff]) -> None:
        """Bring the list up to date, unless a loss has yet to be told from it."""
        listing = _Listing(
            tariffs=[(one.id, one.since, one.tariff.terms()) for one in held],
            energy_price=self._entry.options.get(CONF_ENERGY_PRICE),
        )
        if listing != self._saved and await is_accounted_for(self._archive):
            await inventory_store(self._hass, self._entry).async_save(listing)
            self._saved = listing
