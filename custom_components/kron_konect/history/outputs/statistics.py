"""Hands the archive's hours to the recorder, as external statistics."""

import asyncio
from collections.abc import Mapping
import logging

from homeassistant.components.recorder.models import (
    StatisticMeanType,
    StatisticMetaData,
)
from homeassistant.components.recorder.statistics import (
    STATISTIC_UNIT_TO_UNIT_CONVERTER,
)
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance
from homeassistant.helpers.translation import async_get_translations

from ...const import DOMAIN
from ...device.quantities import QUANTITIES
from ...issues import Issue, clear_issue, raise_issue
from ...presentation.quantity_names import quantity_name
from ..analysis.costs import COMPENSATION, COST, PRICED
from ..archive import hours
from ..archive.access import Archive
from ..errors import RecorderError
from ..span import DAWN, DUSK
from .recorder import (
    RecordedStatistic,
    TooManySumsError,
    recorded_unit,
    wait_for_recorder,
)

_LOGGER = logging.getLogger(__name__)
_SOURCES = {series: key for key, priced in PRICED.items() for series in priced}


class Statistics:
    """One meter's long-term statistics."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, archive: Archive
    ) -> None:
        """Name the statistics, without touching them."""
        # Held while the hours must not change.
        self.lock = asyncio.Lock()
        self._hass = hass
        self._entry = entry
        self._archive = archive
        self._prefix = f"{DOMAIN}:{entry.unique_id}_"

    async def update(self) -> bool:
        """Write each hour that the recorder lacks; return whether it has them all."""
        if not await self._has_recorder():
            return True
        async with self.lock:
            return await self._write_all()

    async def _write_all(self) -> bool:
        # An import from before a reload may still be in the queue.
        await wait_for_recorder(self._hass)
        currency, texts = await self._currency(), await self._texts()
        is_whole = True
        for series in await self._archive.read(hours.all_series):
            metadata = self._describe(series.key, currency, texts)
            if not await self._write(series, RecordedStatistic(self._hass, metadata)):
                is_whole = False
                _LOGGER.warning(
                    "The recorder did not store %s; the next sync will try again",
                    metadata["statistic_id"],
                )
        return is_whole

    async def clear(self) -> None:
        """Delete the statistics, and the archive's hours with them."""
        if not await self._has_recorder():
            raise RecorderError
        async with self.lock:
            await self._archive.write(hours.forget)
            all_series = await self._archive.read(hours.all_series)
            ids = [self._prefix + series.key for series in all_series]
            get_instance(self._hass).async_clear_statistics(ids)
            await wait_for_recorder(self._hass)

    async def _has_recorder(self) -> bool:
        is_set_up = "recorder" in self._hass.config.components
        return is_set_up and await get_instance(self._hass).async_db_ready

    async def _write(self, series: hours.Series, recorded: RecordedStatistic) -> bool:
        archive, key = self._archive, series.key
        await recorded.look()
        since = min(series.changed_from, series.sending_from, recorded.end)
        is_unchanged = series.changed_from == series.sending_from == DUSK
        if is_unchanged and not await archive.read(hours.has_any, key, since):
            return True
        sent_from = series.sending_from
        if not await archive.read(hours.has_withdrawn, key, range(since, recorded.end)):
            try:
                return await self._send(key, recorded, since, sent_from)
            except TooManySumsError:
                sent_from = since
        return await self._send(key, recorded, DAWN, sent_from, afresh=True)

    async def _send(
        self,
        key: str,
        recorded: RecordedStatistic,
        since: int,
        sent_from: int,
        *,
        afresh: bool = False,
    ) -> bool:
        """Write the hours from one on, keeping the owner's corrections among them."""
        archive = self._archive
        # What an unconfirmed write has left is nobody's correction.
        async for within, page in recorded.pages(since, sent_from):
            await archive.write(hours.keep_foreign, key, within, page, recorded.is_sum)
        rows = await archive.write(hours.begin_sending, key, since)
        if afresh:
            await recorded.clear()
        if is_stored := await recorded.write(rows, since):
            await archive.write(hours.end_sending, key, since)
        return is_stored

    async def _currency(self) -> str:
        """Return the currency of the costs, which only a rebuild changes."""
        current = self._hass.config.currency
        unit = await recorded_unit(self._hass, self._prefix + COST) or current
        if unit == current:
            clear_issue(self._hass, self._entry, Issue.CURRENCY_CHANGED)
        else:
            currencies = {"old": unit, "new": current}
            raise_issue(self._hass, self._entry, Issue.CURRENCY_CHANGED, currencies)
        return unit

    async def _texts(self) -> dict[str, str]:
        hass, texts = self._hass, dict[str, str]()
        for category in ("entity", "common"):
            language = hass.config.language
            texts |= await async_get_translations(hass, language, category, [DOMAIN])
        return texts

    def _describe(
        self, key: str, currency: str, texts: Mapping[str, str]
    ) -> StatisticMetaData:
        quantity = QUANTITIES[_SOURCES.get(key, key)]
        unit = currency if key in (COST, COMPENSATION) else quantity.measure.unit
        converter = STATISTIC_UNIT_TO_UNIT_CONVERTER.get(unit)
        is_total = quantity.measure.is_total
        # Named apart from the sensors, which the Energy dashboard lists beside them.
        kind = f"{key.removeprefix(quantity.key)}_statistic".removeprefix("_")
        name = f"{self._entry.title} {quantity_name(quantity, texts)}"
        return StatisticMetaData(
            statistic_id=self._prefix + key,
            source=DOMAIN,
            name=texts[f"component.{DOMAIN}.common.{kind}"].format(name=name),
            has_sum=is_total,
            mean_type=StatisticMeanType.NONE
            if is_total
            else StatisticMeanType.ARITHMETIC,
            unit_class=converter.UNIT_CLASS if converter else None,
            unit_of_measurement=unit,
        )
