"""Hands the archive's hours to the recorder, as external statistics."""

import asyncio

from homeassistant.components.recorder.models import (
    StatisticMeanType,
    StatisticMetaData,
)
from homeassistant.components.recorder.statistics import (
    STATISTIC_UNIT_TO_UNIT_CONVERTER,
)
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr

from ...billing.costs import COMPENSATION, COST, PRICED
from ...const import DOMAIN
from ...device.quantities import QUANTITIES
from ...issues import Issue, clear_issue, raise_issue
from ...presentation.labels import find_text
from ...presentation.quantity_names import quantity_name
from ...timeline.span import DAWN, DUSK
from ..archive import bookmarks, inherited_hours, stored_hours
from ..archive.access import Archive
from .recorder import PAGE, RecordedStatistic, agree, has_recorder, recorded_metadata

_SOURCES = {series: key for key, priced in PRICED.items() for series in priced}
_LABELS = ("name", "unit_of_measurement")


def meter_name(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Return what the owner calls the meter's device, or else its entry."""
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
    return next(filter(None, (device.name_by_user for device in devices)), entry.title)


def id_prefix(entry: ConfigEntry) -> str:
    """Return what a series' name follows in the id of a meter's statistic."""
    return f"{DOMAIN}:{entry.unique_id}_"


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
        self._prefix = id_prefix(entry)

    async def update(self, *, afresh: bool = False) -> bool:
        """Write each hour that the recorder lacks; return whether it has them all.

        Afresh, it also loses the hours that the archive lacks, and its old currency.
        """
        if not await has_recorder(self._hass):
            return True
        async with self.lock:
            keys = await self._archive.read(stored_hours.all_series)
            ids = {self._prefix + key for key in (*keys, COST)}
            known = await recorded_metadata(self._hass, ids)
            currency = self._currency(
                None if afresh else known.get(self._prefix + COST)
            )
            is_whole = True
            for key in keys:
                metadata = await self._describe(key, currency)
                recorded = known.get(metadata["statistic_id"])
                is_whole &= await self._write(key, metadata, recorded, afresh)
            return is_whole

    async def adopt_inherited_hours(self) -> None:
        """Take over, once, the energy that the recorder has from a lost archive."""
        archive, done = self._archive, bookmarks.RECORDER_ADOPTED
        if await archive.read(bookmarks.load, done, False):
            return
        if await has_recorder(self._hass):
            for key in PRICED:
                before = await archive.read(stored_hours.first_hour, key, written=True)
                await self.carry_over(key, self._prefix + key, before)
            await archive.write(bookmarks.save, done, True)

    async def carry_over(self, key: str, source: str, before: int = DUSK) -> None:
        """Keep another statistic's hours, for where a total has no records."""
        async for page in RecordedStatistic(self._hass, source, True).pages(before):
            await self._archive.write(inherited_hours.add, key, page)

    async def _write(
        self,
        key: str,
        metadata: StatisticMetaData,
        known: StatisticMetaData | None,
        afresh: bool,
    ) -> bool:
        archive, is_sum = self._archive, metadata["has_sum"]
        recorded = RecordedStatistic(self._hass, metadata["statistic_id"], is_sum)
        if afresh:
            async for page in recorded.pages(DUSK):
                await archive.write(stored_hours.disown, key, page)
        end = await recorded.end()
        await archive.write(stored_hours.mark_unsent, key, end)
        is_withdrawn = False
        while within := await archive.read(stored_hours.next_unsent, key, PAGE):
            held = await recorded.hours(within) if within.start < end else []
            wanted = await archive.write(
                stored_hours.begin_sending, key, within, held, is_sum
            )
            if not (
                agree(held, wanted) or await recorded.replace(metadata, within, wanted)
            ):
                return False
            await archive.write(stored_hours.end_sending, key, within)
            is_withdrawn = not wanted
        if known and (is_withdrawn or end == DAWN) and await recorded.end() == DAWN:
            await recorded.clear()
        elif known and any(known.get(part) != metadata.get(part) for part in _LABELS):
            await recorded.describe(metadata)
        return True

    def _currency(self, costs: StatisticMetaData | None) -> str:
        """Return the currency of the costs, which only a rebuild changes."""
        current = self._hass.config.currency
        unit = (costs["unit_of_measurement"] if costs else None) or current
        if unit == current:
            clear_issue(self._hass, self._entry, Issue.CURRENCY_CHANGED)
        else:
            currencies = {"old": unit, "new": current}
            raise_issue(self._hass, self._entry, Issue.CURRENCY_CHANGED, currencies)
        return unit

    async def _describe(self, key: str, currency: str) -> StatisticMetaData:
        quantity = QUANTITIES[_SOURCES.get(key, key)]
        unit = currency if key in (COST, COMPENSATION) else quantity.measure.unit
        converter = STATISTIC_UNIT_TO_UNIT_CONVERTER.get(unit)
        is_total = quantity.measure.is_total
        # Named apart from the sensors, which the Energy dashboard lists beside them.
        kind = f"{key.removeprefix(quantity.key)}_statistic".removeprefix("_")
        hass, form = self._hass, await find_text(self._hass, f"common.{kind}")
        name = (
            f"{meter_name(hass, self._entry)} {await quantity_name(hass, quantity.key)}"
        )
        return StatisticMetaData(
            statistic_id=self._prefix + key,
            source=DOMAIN,
            name=form.format(name=name),
            has_sum=is_total,
            mean_type=StatisticMeanType.NONE
            if is_total
            else StatisticMeanType.ARITHMETIC,
            unit_class=converter.UNIT_CLASS if converter else None,
            unit_of_measurement=unit,
        )
