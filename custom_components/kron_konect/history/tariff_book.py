"""One meter's tariffs, for the actions that change them and the sensors."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import datetime, tzinfo
import logging
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from ..billing.flags import SHIPPED, Flags, with_flags
from ..billing.prices import NO_PRICE, DatedTariff, Slot, Tariff, in_force, slots
from ..billing.tariff_edits import Tariffs
from ..const import CONF_ENERGY_PRICE
from ..issues import Issue, clear_issue, raise_issue
from .archive import stored_tariffs
from .archive.access import Archive
from .errors import BackupError
from .inventory import Inventory

_LOGGER = logging.getLogger(__name__)


class TariffBook(DataUpdateCoordinator[list[DatedTariff]]):
    """Pushes the tariffs to its sensors; it never polls."""

    config_entry: ConfigEntry

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, archive: Archive
    ) -> None:
        """Start with none."""
        name = f"{entry.title} tariffs"
        super().__init__(hass, _LOGGER, config_entry=entry, name=name)
        self.data = []
        self.flags: Flags = SHIPPED
        # With their flags, whose months begin by the zone. The owner can change that.
        self._priced: dict[tzinfo, list[DatedTariff]] = {}
        # Each is awaited whenever the tariffs have been loaded or changed.
        self.followers: list[Callable[[], Awaitable[None]]] = []
        self._archive = archive
        self._inventory = Inventory(hass, entry, archive)

    @override
    async def _async_update_data(self) -> list[DatedTariff]:
        return self.data

    def slot_at(self, moment: datetime) -> Slot | None:
        """Return the period and the price at a moment."""
        if not self.data:
            return None
        start, zone = moment.timestamp(), dt_util.get_default_time_zone()
        if zone not in self._priced:
            self._priced[zone] = with_flags(self.data, self.flags, zone)
        slot = next(slots(self._priced[zone], zone, start, start + 1))
        return None if slot.tariff is NO_PRICE else slot

    def tariff_at(self, moment: datetime) -> Tariff:
        """Return the terms in force at a moment."""
        current = in_force(self.data, moment.timestamp())
        return current.tariff if current else NO_PRICE

    async def load(self) -> None:
        """Read the tariffs, with the one that the energy_price option makes."""
        with suppress(BackupError):
            async with self._archive.gate.unless_closed():
                await self._follow_option()
        await self._show()

    async def edit(self, change: Callable[[Tariffs], Tariffs]) -> None:
        """Make any change to the list."""
        await self._follow_option()
        await self._archive.write(stored_tariffs.edit, change)
        await self._show()

    async def set_flags(self, flags: Flags) -> None:
        """Give some months' flags, in the place of any that they had."""
        await self._archive.write(stored_tariffs.set_flags, flags)
        await self._show()

    async def _follow_option(self) -> None:
        entry = self.config_entry
        lost_price = await self._inventory.check()
        price = entry.options.get(CONF_ENERGY_PRICE)
        old, new = await self._archive.write(
            stored_tariffs.note_option,
            entry.entry_id,
            price,
            dt_util.utcnow().timestamp(),
            # The past had its prices, which an option that outlived them does not know.
            reprice=lost_price is None,
        )
        if new != price == entry.options.get(CONF_ENERGY_PRICE):
            options = {**entry.options, CONF_ENERGY_PRICE: new}
            self.hass.config_entries.async_update_entry(entry, options=options)
        elif new is None:
            clear_issue(self.hass, entry, Issue.PRICE_UNUSED)
        elif new != old:
            await self._show()
            if self.tariff_at(dt_util.utcnow()).is_detailed:
                raise_issue(self.hass, entry, Issue.PRICE_UNUSED)

    async def _show(self) -> None:
        found = await self._archive.read(stored_tariffs.all_tariffs)
        flags = await self._archive.read(stored_tariffs.all_flags)
        if (found, flags) != (self.data, self.flags):
            self.flags, self._priced = flags, {}
            self.async_set_updated_data(found)
        with suppress(BackupError):
            async with self._archive.gate.unless_closed():
                await self._inventory.note(found)
                for follow in self.followers:
                    await follow()
