"""Hands the archive's hours to the recorder, as external statistics."""

from collections.abc import Callable
from dataclasses import dataclass

from homeassistant.components.recorder.models import (
    StatisticData,
    StatisticMeanType,
    StatisticMetaData,
)
from homeassistant.components.recorder.statistics import (
    STATISTIC_UNIT_TO_UNIT_CONVERTER,
    async_add_external_statistics,
    get_last_statistics,
    statistics_during_period,
)
from homeassistant.components.recorder.tasks import SynchronizeTask
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance
from homeassistant.helpers.translation import async_get_translations
from homeassistant.util.dt import utc_from_timestamp

from ..const import DOMAIN
from ..device.quantities import QUANTITIES
from ..presentation.quantity_names import quantity_name
from . import hours, progress, runs
from .archive import Archive
from .prices import load_prices

PRICED_KEY = "active_energy_import"
# Few enough to be freed young: a full garbage collection stops the event loop.
_BATCH = 100


@dataclass(frozen=True)
class _Series:
    key: str
    metadata: StatisticMetaData
    price_at: Callable[[int], float] | None = None


class Statistics:
    """One meter's long-term statistics."""

    def __init__(
        self, hass: HomeAssistant, archive: Archive, serial_number: int, title: str
    ) -> None:
        """Name the statistics, without touching them."""
        self._hass = hass
        self._archive = archive
        self._prefix = f"{DOMAIN}:{serial_number}_"
        self._title = title

    async def update(self) -> None:
        """Import each closed hour that the recorder lacks, or has an old value of."""
        end = await self._archive.read(runs.settled_end)
        while await self._archive.write(hours.fold_batch, end):
            pass
        if "recorder" not in self._hass.config.components:
            return
        if not await get_instance(self._hass).async_db_ready:
            return
        # An import from before a reload may still be in the queue.
        await self._wait_for_recorder()
        changed_from = await self._archive.read(hours.changed_from)
        for series in await self._list_series(await self._archive.read(hours.keys)):
            await self._import(series, changed_from)
        if changed_from is not None:
            await self._archive.write(hours.mark_imported)

    async def _list_series(self, keys: list[str]) -> list[_Series]:
        config = self._hass.config
        names, texts = [
            await async_get_translations(
                self._hass, config.language, category, [DOMAIN]
            )
            for category in ("entity", "common")
        ]

        def describe(key: str, pattern: str) -> StatisticMetaData:
            name = f"{self._title} {quantity_name(QUANTITIES[key], names)}"
            text = texts[f"component.{DOMAIN}.common.{pattern}"]
            return self._describe(key, text.format(name=name))

        # Named apart from the sensors, which the Energy dashboard lists beside them.
        series = [_Series(key, describe(key, "statistic")) for key in keys]
        prices = await self._archive.read(load_prices)
        if PRICED_KEY in keys and prices.changes:
            metadata = describe(PRICED_KEY, "cost_statistic")
            metadata["statistic_id"] += "_cost"
            metadata["unit_of_measurement"] = config.currency
            metadata["unit_class"] = None
            series.append(_Series(PRICED_KEY, metadata, prices.at))
        return series

    def _describe(self, key: str, name: str) -> StatisticMetaData:
        measure = QUANTITIES[key].measure
        converter = STATISTIC_UNIT_TO_UNIT_CONVERTER.get(measure.unit)
        return StatisticMetaData(
            statistic_id=self._prefix + key,
            source=DOMAIN,
            name=name,
            has_sum=measure.is_total,
            mean_type=(
                StatisticMeanType.NONE
                if measure.is_total
                else StatisticMeanType.ARITHMETIC
            ),
            unit_class=converter.UNIT_CLASS if converter else None,
            unit_of_measurement=measure.unit,
        )

    async def _import(self, series: _Series, changed_from: int | None) -> None:
        since, total = await self._find_resumption(series.metadata, changed_from)
        while rows := await self._archive.read(
            hours.closed_hours, series.key, since, _BATCH
        ):
            batch = []
            for start, amount, samples, low, high, last in rows:
                row = StatisticData(start=utc_from_timestamp(start))
                if series.price_at:
                    total += amount * series.price_at(start)
                    row.update({"state": total, "sum": total})
                elif series.metadata["has_sum"]:
                    total += amount
                    row.update({"state": last, "sum": total})
                else:
                    row.update({"mean": amount / samples, "min": low, "max": high})
                batch.append(row)
            async_add_external_statistics(self._hass, series.metadata, batch)
            await self._wait_for_recorder()
            since = rows[-1][0] + hours.HOUR

    async def _find_resumption(
        self, metadata: StatisticMetaData, changed_from: int | None
    ) -> tuple[int, float]:
        """Return the hour to import from, and the recorder's sum just before it."""
        statistic_id = metadata["statistic_id"]
        in_recorder = get_instance(self._hass).async_add_executor_job
        found = await in_recorder(
            get_last_statistics, self._hass, 1, statistic_id, False, {"sum"}
        )
        last = found[statistic_id][0] if found else None
        next_hour = int(last["start"]) + hours.HOUR if last else 0
        # Hours from before this archive's first import came from one that was lost,
        # which knew them better. They stay, and the sum goes on from theirs.
        floor = await self._archive.read(progress.load, statistic_id, None)
        if floor is None or floor > next_hour:
            floor = next_hour
            await self._archive.write(progress.save, statistic_id, floor)
        if changed_from is None or (since := max(changed_from, floor)) >= next_hour:
            return next_hour, (last.get("sum") if last else None) or 0.0
        if not metadata["has_sum"]:
            return since, 0.0
        return since, await in_recorder(self._sum_before, statistic_id, since)

    def _sum_before(self, statistic_id: str, hour: int) -> float:
        # Nearly always the hour before is there. If not, look through all of them.
        for start in (hour - hours.HOUR, 0):
            if found := statistics_during_period(
                self._hass,
                utc_from_timestamp(start),
                utc_from_timestamp(hour),
                {statistic_id},
                "hour",
                None,
                {"sum"},
            ):
                return found[statistic_id][-1].get("sum") or 0.0
        return 0.0

    async def _wait_for_recorder(self) -> None:
        # async_block_till_done returns at once while the last task is still running.
        done = self._hass.loop.create_future()
        get_instance(self._hass).queue_task(SynchronizeTask(done))
        await done
