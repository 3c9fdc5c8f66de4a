"""One statistic in Home Assistant's recorder. Whatever fails is a RecorderError."""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from functools import partial
from itertools import pairwise
import logging

from homeassistant.components.recorder.models import StatisticMetaData
from homeassistant.components.recorder.statistics import (
    StatisticsRow,
    get_last_statistics,
    get_metadata,
    statistics_during_period,
)
from homeassistant.components.recorder.tasks import SynchronizeTask
from homeassistant.const import UnitOfEnergy
from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance
from homeassistant.util.dt import utc_from_timestamp

from ...timeline.hours import Hour
from ...timeline.span import DAWN, DAY, HOUR, YEAR, hour_of
from ..archive.stored_hours import are_same
from ..errors import RecorderError
from .recorder_task import ReplaceHours

_LOGGER = logging.getLogger(__name__)
# So much is read, compared and written at a time.
PAGE = 31 * DAY
# Few enough to be freed young: a full garbage collection stops the event loop.
_BATCH = 100
# No record can be from before 2000.
_OLDEST = hour_of(29 * YEAR)
# The seconds for which the recorder may keep anyone waiting.
_PATIENCE = 15


async def has_recorder(hass: HomeAssistant) -> bool:
    """Return whether there is a recorder, once it has done all that is in its queue."""
    if "recorder" not in hass.config.components:
        return False
    if not await _in_time(hass, get_instance(hass).async_db_ready):
        raise RecorderError
    await wait_for_recorder(hass)
    return True


async def wait_for_recorder(hass: HomeAssistant) -> None:
    """Wait until the recorder has done all that is in its queue."""
    # async_block_till_done returns at once while the last task is still running.
    done = hass.loop.create_future()
    get_instance(hass).queue_task(SynchronizeTask(done))
    await _in_time(hass, done)


async def _in_time[T](hass: HomeAssistant, answer: asyncio.Future[T]) -> T:
    # After a failed migration its thread has ended, though it counts as ready.
    for _ in range(_PATIENCE):
        if not get_instance(hass).is_alive():
            break
        await asyncio.wait([answer], timeout=1)
        if answer.done():
            return answer.result()
    raise RecorderError


async def _ask[T](hass: HomeAssistant, query: Callable[[], T]) -> T:
    def run() -> T:
        try:
            return query()
        except Exception as err:  # noqa: BLE001
            # Each driver has errors of its own, which can hold the database's address.
            _LOGGER.debug("The recorder cannot be read: %s", type(err).__name__)
            raise RecorderError from None

    if not get_instance(hass).is_alive():
        raise RecorderError
    answer = get_instance(hass).async_add_executor_job(run)
    try:
        return await _in_time(hass, answer)
    finally:
        answer.cancel()


async def recorded_metadata(
    hass: HomeAssistant, ids: set[str]
) -> dict[str, StatisticMetaData]:
    """Return the names and units of those of some statistics that exist."""
    found = await _ask(hass, partial(get_metadata, hass, statistic_ids=ids))
    return {key: metadata for key, (_, metadata) in found.items()}


class RecordedStatistic:
    """The recorder's side of one series, or of a sensor."""

    def __init__(self, hass: HomeAssistant, statistic_id: str, is_sum: bool) -> None:
        """Name the statistic, without reading it."""
        self._hass = hass
        self._id = statistic_id
        self._is_sum = is_sum

    async def end(self) -> int:
        """Return the hour after the recorder's last."""
        last = partial(get_last_statistics, self._hass, 1, self._id, False, {"sum"})
        found = await _ask(self._hass, last)
        return int(found[self._id][0]["start"]) + HOUR if found else DAWN

    async def hours(self, within: range) -> list[Hour]:
        """Return the hours of a range."""
        found = await _ask(
            self._hass,
            partial(
                statistics_during_period,
                self._hass,
                utc_from_timestamp(within.start),
                utc_from_timestamp(within.stop),
                {self._id},
                "hour",
                # An owner can show a sensor in another unit.
                {"energy": UnitOfEnergy.KILO_WATT_HOUR},
                {"change", "state"} if self._is_sum else {"max", "mean", "min"},
            ),
        )
        return list(map(self._hour, found.get(self._id, ())))

    async def pages(self, before: int) -> AsyncIterator[list[Hour]]:
        """Yield all the hours before one, some at a time."""
        end = min(before, await self.end())
        for start in range(_OLDEST, end, PAGE):
            if page := await self.hours(range(start, min(start + PAGE, end))):
                yield page

    async def replace(
        self, metadata: StatisticMetaData, within: range, hours: Sequence[Hour]
    ) -> bool:
        """Make these the hours of a range; return whether the recorder has them."""
        # Each part shifts all later sums, so a range that has any goes in one.
        is_whole = self._is_sum and within.start < await self.end()
        size = len(hours) + 1 if is_whole else _BATCH
        edges = [within.start, *(hour.start for hour in hours[size::size]), within.stop]
        for index, ends in enumerate(pairwise(edges)):
            part = hours[index * size : (index + 1) * size]
            task = ReplaceHours(metadata, range(*ends), part)
            get_instance(self._hass).queue_task(task)
            await wait_for_recorder(self._hass)
            # The recorder logs a failed write, and carries on.
            if not agree(await self.hours(task.within), part):
                return False
        return True

    async def describe(self, metadata: StatisticMetaData) -> None:
        """Give the statistic another name or unit."""
        get_instance(self._hass).queue_task(ReplaceHours(metadata, range(0), ()))
        await wait_for_recorder(self._hass)

    async def clear(self) -> None:
        """Delete the statistic."""
        get_instance(self._hass).async_clear_statistics([self._id])
        await wait_for_recorder(self._hass)

    def _hour(self, row: StatisticsRow) -> Hour:
        amount = (row.get("change") if self._is_sum else row.get("mean")) or 0
        extremes = row.get("min"), row.get("max")
        return Hour(int(row["start"]), amount, *extremes, row.get("state"))


def agree(recorded: Sequence[Hour], wanted: Sequence[Hour]) -> bool:
    """Return whether the recorder has just these hours, in all that they give."""
    return len(recorded) == len(wanted) and all(
        own is None or are_same(theirs, own)
        for pair in zip(recorded, wanted, strict=True)
        for theirs, own in zip(*pair, strict=True)
    )
