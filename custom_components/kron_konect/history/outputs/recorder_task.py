"""Replaces some hours of a statistic in one of the recorder's own transactions.

An import can only add or overwrite rows, and a sum holds all the hours before it. So to
change one old hour by imports alone, every later hour must be written again, and to
delete one, the whole statistic. This task replaces the range and shifts the later sums
in the transaction of an import, so that no bar is ever wrong or missing.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.recorder import Recorder
from homeassistant.components.recorder.db_schema import Statistics
from homeassistant.components.recorder.models import StatisticData, StatisticMetaData
from homeassistant.components.recorder.statistics import import_statistics
from homeassistant.components.recorder.tasks import RecorderTask
from homeassistant.util.dt import utc_from_timestamp, utcnow

from ...timeline.hours import Hour


@dataclass(slots=True)
class ReplaceHours(RecorderTask):
    """Makes these the hours of a range. With an empty range, it sets the metadata."""

    metadata: StatisticMetaData
    within: range
    hours: Sequence[Hour]

    @override
    def run(self, instance: Recorder) -> None:
        # A thread has one session, so the import commits all of this, or none.
        with closing(instance.get_session()) as session:
            manager = instance.statistics_meta_manager
            if found := manager.get(session, self.metadata["statistic_id"]):
                rows = session.query(Statistics).filter_by(metadata_id=found[0])
                # An import makes so many objects of a month's rows that Python's
                # full collection follows, which stops the event loop.
                if new := [
                    _columns(found[0], row) for row in self._rows(self._make_room(rows))
                ]:
                    session.bulk_insert_mappings(Statistics, new)
            first = [] if found else [*self._rows(0)]
            import_statistics(instance, self.metadata, first, Statistics)

    def _make_room(self, rows: Any) -> float:
        """Delete the range, and shift what follows; return the sum before it."""
        start, stop = self.within.start, self.within.stop
        before = 0.0
        if self.metadata["has_sum"]:
            before = _sum_before(rows, start)
            after = before + sum(hour.amount for hour in self.hours)
            if shift := after - _sum_before(rows, stop):
                rows.filter(Statistics.start_ts >= stop).update(
                    {Statistics.sum: Statistics.sum + shift}, synchronize_session=False
                )
        own = rows.filter(Statistics.start_ts >= start, Statistics.start_ts < stop)
        own.delete(synchronize_session=False)
        return before

    def _rows(self, total: float) -> Iterator[StatisticData]:
        for start, amount, low, high, reading in self.hours:
            time = utc_from_timestamp(start)
            if self.metadata["has_sum"]:
                total += amount
                state = total if reading is None else reading
                yield StatisticData(start=time, sum=total, state=state)
            else:
                extremes = [one for one in (low, amount, high) if one is not None]
                yield StatisticData(
                    start=time, mean=amount, min=extremes[0], max=extremes[-1]
                )


def _columns(metadata_id: int, row: StatisticData) -> dict[str, Any]:
    return {name: value for name, value in row.items() if name != "start"} | {
        "metadata_id": metadata_id,
        "created_ts": utcnow().timestamp(),
        "start_ts": row["start"].timestamp(),
    }


def _sum_before(rows: Any, time: int) -> float:
    earlier = rows.filter(Statistics.start_ts < time).with_entities(Statistics.sum)
    return earlier.order_by(Statistics.start_ts.desc()).limit(1).scalar() or 0.0
