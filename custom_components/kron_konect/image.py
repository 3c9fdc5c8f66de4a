"""The harmonic spectrum, read from the meter only when someone looks at it."""

from typing import override

from homeassistant.components.image import ImageEntity
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .coordinator import KonectEntry
from .entity import MeterEntity, is_read_only
from .helpers import translated_errors
from .presentation.harmonics_chart import draw
from .presentation.quantity_names import quantity_name

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: KonectEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a meter's image."""
    if not is_read_only(entry):
        async_add_entities([HarmonicsImage(hass, entry)])


class HarmonicsImage(MeterEntity, ImageEntity):
    """Bar charts of the six channels."""

    _attr_content_type = "image/svg+xml"

    def __init__(self, hass: HomeAssistant, entry: KonectEntry) -> None:
        """Describe the image."""
        MeterEntity.__init__(self, entry, "harmonics")
        ImageEntity.__init__(self, hass)
        self._spectrum = entry.runtime_data.spectrum
        self._attr_image_last_updated = dt_util.utcnow()

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._spectrum.on_refresh = self._announce

    @override
    async def async_will_remove_from_hass(self) -> None:
        self._spectrum.on_refresh = None

    @override
    async def async_update(self) -> None:
        with translated_errors():
            await self._spectrum.refresh()

    @override
    async def async_image(self) -> bytes:
        with translated_errors():
            harmonics = await self._spectrum.recent()
        titles = {key: await quantity_name(self.hass, key) for key in harmonics}
        return draw(harmonics, titles)

    @callback
    def _announce(self) -> None:
        """Have open dashboards fetch the image again."""
        self._attr_image_last_updated = dt_util.utcnow()
        self.async_write_ha_state()
