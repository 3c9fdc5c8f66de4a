"""One meter's tariffs, for the actions that change them and the sensors."""

from datetime import datetime
import logging
from typing import override

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from ..const import CONF_ENERGY_PRICE
from .analysis.tariffs import NO_PRICE, DatedTariff, Slot, Tariff, slots
from .archive import tariffs
from .archive.access import Archive
from .span import DAWN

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
        self._archive = archive

    @override
    async def _async_update_data(self) -> list[DatedTariff]:
        return self.data

    def slot_at(self, moment: datetime) -> Slot | None:
        """Return the period and the price at a moment."""
        if not self.data:
            return None
        start, zone = moment.timestamp(), dt_util.get_default_time_zone()
        slot = next(slots(self.data, zone, start, start + 1))
        return None if slot.tariff is NO_PRICE else slot

    async def load(self) -> None:
        """Read the tariffs, with the one that the energy_price option makes."""
        price = self.config_entry.options.get(CONF_ENERGY_PRICE)
        await self._archive.write(tariffs.note_price_option, price, _now())
        await self._show()

    async def add(self, tariff: Tariff, since: float | None) -> None:
        """Add a tariff. Without a start, a later one applies from now."""
        await self.load()
        start = None if since is None else max(DAWN, int(since))
        await self._archive.write(tariffs.add, tariff, start, _now())
        await self._show()

    async def remove(self, number: int) -> None:
        """Remove a tariff. The one before it goes on in its place."""
        await self._archive.write(tariffs.remove, number)
        await self._show()

    async def _show(self) -> None:
        if (found := await self._archive.read(tariffs.all_tariffs)) != self.data:
            self.async_set_updated_data(found)


def _now() -> float:
    return dt_util.utcnow().timestamp()
