"""One statistic in Home Assistant's recorder: reading, writing and clearing it."""

from array import array
from bisect import bisect_left
from collections.abc import AsyncIterator, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from math import isnan
from typing import cast

from homeassistant.components.recorder.db_schema import Statistics
from homeassistant.components.recorder.models import StatisticData, StatisticMetaData
from homeassistant.components.recorder.statistics import (
    StatisticsRow,
    get_last_statistics,
    get_metadata,
    statistics_during_period,
)
from homeassistant.components.recorder.tasks import SynchronizeTask
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance
from homeassistant.util.dt import utc_from_timestamp

from ..archive.hours import Rows, are_same
from ..span import DAWN, HOUR, YEAR, hour_of
from ..timeline.hours import Hour

# Few enough to be freed young: a full garbage collection stops the event loop.
_BATCH = 100
_PAGE = 400 * HOUR
# A quarter of a year. The recorder holds all the hours of an import in memory at once.
_LARGEST_IMPORT = 2200
# No record can be from before 2000.
_OLDEST = hour_of(29 * YEAR)


class TooManySumsError(Exception):
    """More sums would have to change at once than one import should hold."""


async def wait_for_recorder(hass: HomeAssistant) -> None:
    """Wait until the recorder has done all that is in its queue."""
    # async_block_till_done returns at once while the last task is still running.
    done = hass.loop.create_future()
    get_instance(hass).queue_task(SynchronizeTask(done))
    await done


async def recorded_unit(hass: HomeAssistant, statistic_id: str) -> str | None:
    """Return the unit that a statistic has now, if it exists."""
    found = await get_instance(hass).async_add_executor_job(
        partial(get_metadata, hass, statistic_ids={statistic_id})
    )
    return found[statistic_id][1]["unit_of_measurement"] if found else None


@dataclass(frozen=True)
class _Import:
    """Some rows in the recorder's form, each made only when it is needed."""

    rows: Rows
    sums: array[float] | None
    part: range

    def __iter__(self) -> Iterator[StatisticData]:
        for index in self.part:
            start = utc_from_timestamp(self.rows.starts[index])
            yield cast("StatisticData", {"start": start, **self.values(index)})

    def values(self, index: int) -> dict[str, float]:
        rows = self.rows
        if self.sums is None:
            low, high = rows.lows[index], rows.highs[index]
            return {"mean": rows.amounts[index], "min": low, "max": high}
        total, reading = self.sums[index], rows.readings[index]
        return {"sum": total, "state": total if isnan(reading) else reading}


class RecordedStatistic:
    """The recorder's side of one series."""

    def __init__(self, hass: HomeAssistant, metadata: StatisticMetaData) -> None:
        """Name the statistic. Call `look` next."""
        self._hass = hass
        self._recorder = get_instance(hass)
        self._metadata = metadata
        self._id = metadata["statistic_id"]
        self.is_sum = metadata["has_sum"]
        # The hour after the recorder's last, and the sum then.
        self.end = DAWN
        self._last_sum = 0.0

    async def look(self) -> None:
        """Find the recorder's last hour."""
        found = await self._recorder.async_add_executor_job(
            get_last_statistics, self._hass, 1, self._id, False, {"sum"}
        )
        last = found[self._id][0] if found else None
        self.end = int(last["start"]) + HOUR if last else DAWN
        self._last_sum = (last.get("sum") if last else None) or 0.0

    async def clear(self) -> None:
        """Delete the statistic, since the recorder cannot delete an hour."""
        self._recorder.async_clear_statistics([self._id])
        await wait_for_recorder(self._hass)
        await self.look()

    async def pages(
        self, start: int, end: int
    ) -> AsyncIterator[tuple[range, list[Hour]]]:
        """Yield the recorder's hours of a range, each page up to its last hour."""
        async for rows in self._pages(start, end):
            stop = int(rows[-1]["start"]) + HOUR
            yield range(start, stop), list(map(self._hour, rows))
            start = stop

    async def write(self, rows: Rows, since: int) -> bool:
        """Make these the hours from one on; return whether the recorder has them."""
        sums, count = None, len(rows.starts)
        if self.is_sum:
            before = await self._sum_before(since)
            sums = array("d", accumulate(rows.amounts, initial=before))[1:]
        everything = _Import(rows, sums, range(count))
        done = await self._first_difference(everything)
        while done < count:
            stop = min(done + _BATCH, count)
            if self.is_sum:
                # With every later sum in one transaction, so that no bar is ever wrong.
                stop = max(stop, bisect_left(rows.starts, self.end))
            if stop - done > _LARGEST_IMPORT:
                raise TooManySumsError
            batch = replace(everything, part=range(done, stop))
            # async_add_external_statistics would make every row on the event loop.
            self._recorder.async_import_statistics(self._metadata, batch, Statistics)
            await wait_for_recorder(self._hass)
            self.end = max(self.end, rows.starts[stop - 1] + HOUR)
            # The recorder logs a failed write, and carries on.
            if (done := await self._first_difference(batch)) < stop:
                return False
        return True

    async def _sum_before(self, hour: int) -> float:
        async for rows in self._pages(hour, self.end):
            return (rows[0].get("sum") or 0) - (rows[0].get("change") or 0)
        return self._last_sum

    async def _first_difference(self, batch: _Import) -> int:
        """Return the index of the first row that the recorder does not have so."""
        starts, index, stop = batch.rows.starts, batch.part.start, batch.part.stop
        if not batch.part:
            return stop
        async for rows in self._pages(starts[index], starts[stop - 1] + HOUR):
            for row in cast("list[dict[str, float]]", rows):
                if row["start"] != starts[index] or not all(
                    are_same(row[name], value)
                    for name, value in batch.values(index).items()
                ):
                    return index
                index += 1
        return index

    async def _pages(self, start: int, end: int) -> AsyncIterator[list[StatisticsRow]]:
        end = min(end, self.end)
        for first in range(max(start, _OLDEST), end, _PAGE):
            if found := await self._recorder.async_add_executor_job(
                statistics_during_period,
                self._hass,
                utc_from_timestamp(first),
                utc_from_timestamp(min(first + _PAGE, end)),
                {self._id},
                "hour",
                None,
                {"change", "state", "sum"} if self.is_sum else {"max", "mean", "min"},
            ):
                yield found[self._id]

    def _hour(self, row: StatisticsRow) -> Hour:
        amount = (row.get("change") if self.is_sum else row.get("mean")) or 0
        extremes = row.get("min"), row.get("max")
        return Hour(int(row["start"]), amount, *extremes, row.get("state"))
