"""Brings the archive's hours up to date with its facts. Everything here blocks."""

from collections.abc import Iterator
from datetime import tzinfo
from sqlite3 import Connection
from typing import Any, NamedTuple

from ..billing.costs import IMPORT, PRICED, priced_hours, series_starts
from ..billing.flags import month_range, with_flags
from ..device.quantities import QUANTITIES, TOTALS
from ..timeline.energy import Curve
from ..timeline.hours import Hour, curve_of, mean_hours, total_hours
from ..timeline.span import DAWN, DUSK, hour_of, next_hour
from .archive import (
    bookmarks,
    handovers,
    inherited_hours,
    stored_hours,
    stored_stretches,
    stored_tariffs,
)
from .archive.dated_log import DatedLog, Place, Window, logged_together


class _Job(NamedTuple):
    """A log, and its hours that are still to be worked out."""

    log: DatedLog
    start: int
    stop: int = DUSK


class Derivation:
    """One pass over what has changed. No record may be added while it lasts."""

    def __init__(self, db: Connection, zone: tzinfo) -> None:
        """Compare the facts with those of the last pass."""
        self._zone = zone
        self._pieces = pieces = stored_stretches.timeline(db, zone)
        self._layouts = layouts = stored_stretches.layouts(db)
        times = (handover.time for handover in handovers.all_handovers(db))
        self._replaced_at = max(times, default=DAWN)
        tariffs = stored_tariffs.all_tariffs(db)
        has_flags = any(dated.tariff.flags for dated in tariffs)
        flags = stored_tariffs.all_flags(db) if has_flags else {}
        self._tariffs = with_flags(tariffs, flags, zone)
        self._outdated = bookmarks.load(db, bookmarks.OUTDATED, [])
        # A statistic that goes on keeps the hours that it has.
        self._starts = {
            series: min(start, stored_hours.first_hour(db, series))
            if start < DUSK
            else DUSK
            for series, start in series_starts(tariffs, zone).items()
        }
        self._sources: dict[str, Any] = {
            "pieces": [
                [piece.run, piece.first, piece.shift, not piece.is_dated]
                for piece in pieces
            ],
            "zone": str(zone),
            "starts": self._starts,
            "flags": flags,
        }
        old = bookmarks.load(db, bookmarks.DERIVED_FROM, {})
        self._left: list[_Job] = []
        if place := self._first_changed_place(db, old):
            for keys in logged_together(layouts.values(), QUANTITIES):
                log = DatedLog(pieces, layouts, keys)
                self._left.append(_Job(log, log.context_start(db, place)))
        for job in sorted(self._outdated_jobs(db, old), key=lambda job: job.start):
            if not any(_covers(other, job) for other in self._left):
                self._left.append(job)

    def step(self, db: Connection) -> bool:
        """Work out one window; return False once all is done."""
        if not self._left:
            self._finish(db)
            return False
        log, start, stop = self._left.pop(0)
        window = log.window(db, start)
        within = range(start, min(window.end, stop))
        end = within.stop
        if (
            window.times.size
            and log.keys[0] in self._layouts[self._pieces[-1].run].keys
        ):
            # The hour of the newest record is not over, unless its meter has gone.
            end = min(end, hour_of(max(int(window.times[-1]), self._replaced_at)))
        for key in log.keys:
            if QUANTITIES[key].measure.is_total:
                self._derive_total(db, log, window, key, within, end)
            else:
                readings = window.readings(key)
                stored_hours.replace(db, key, within, mean_hours(readings, start, end))
        if window.end < stop:
            self._left.insert(0, _Job(log, window.end, stop))
        return True

    def _derive_total(
        self,
        db: Connection,
        log: DatedLog,
        window: Window,
        key: str,
        within: range,
        end: int,
    ) -> None:
        curve = window.curve(db, key)
        own = self._with_prices(key, curve, list(total_hours(curve, within.start, end)))
        # An inherited hour stands for any that the log does not cover whole.
        first, last = (
            (log.pieces[0].start, log.pieces[-1].end) if log.pieces else (0, 0)
        )
        logged = range(next_hour(first), hour_of(last))
        others = [
            hour
            for hour in inherited_hours.between(db, key, within.start, within.stop)
            if hour.start not in logged
        ]
        for series, more in self._with_prices(key, curve_of(others), others).items():
            found = {hour.start: hour for hour in own[series] + more}
            stored_hours.replace(db, series, within, found.values())
        stored_hours.replace_notes(db, key, within, curve.notes)

    def _with_prices(
        self, key: str, curve: Curve, own: list[Hour]
    ) -> dict[str, list[Hour]]:
        starts = {one: self._starts[one] for one in PRICED.get(key, ())}
        return {key: own} | priced_hours(curve, own, starts, self._tariffs, self._zone)

    def _finish(self, db: Connection) -> None:
        for start, stop, overruled in self._outdated:
            for series in overruled:
                stored_hours.overrule(db, series, range(start, stop))
        if self._outdated:
            # A tariff or an answer may have come during the pass.
            now = bookmarks.load(db, bookmarks.OUTDATED, [])
            bookmarks.save(db, bookmarks.OUTDATED, now[len(self._outdated) :])
        if bookmarks.load(db, bookmarks.DERIVED_FROM, {}) != self._sources:
            bookmarks.save(db, bookmarks.DERIVED_FROM, self._sources)
        bookmarks.save(db, bookmarks.UNDERIVED, None)

    def _first_changed_place(self, db: Connection, old: dict[str, Any]) -> Place | None:
        moved = {*map(tuple, old.get("pieces", ()))} ^ {
            *map(tuple, self._sources["pieces"])
        }
        places = [(run, first) for run, first, *_ in moved]
        if added := bookmarks.load(db, bookmarks.UNDERIVED, None):
            places.append(tuple(added))
        return min(places, default=None)

    def _outdated_jobs(self, db: Connection, old: dict[str, Any]) -> Iterator[_Job]:
        """Yield the work that tariffs, answers and the like ask of the totals."""
        logged = (key for layout in self._layouts.values() for key in layout.keys)
        for key in {*PRICED, *logged}.intersection(TOTALS):
            log = DatedLog(self._pieces, self._layouts, [key])
            for start, stop, overruled in self._outdated:
                if key in overruled or not overruled:
                    # The step in which it begins can have begun long before.
                    context = log.context_start(db, log.place_of(db, start))
                    yield _Job(log, min(start, context), stop)
                elif any(self._starts[one] < stop for one in PRICED.get(key, ())):
                    yield _Job(log, start, stop)
            for series in PRICED.get(key, ()):
                was, now = old.get("starts", {}).get(series), self._starts[series]
                if old.get("zone") != self._sources["zone"]:
                    yield _Job(log, DAWN)
                elif was != now:
                    yield _Job(log, min(was, now))
        # A tariff that begins or ends its flags has outdated its own hours.
        was, now = old.get("flags", {}), self._sources["flags"]
        for month in now if was else ():
            if was.get(month) != now[month]:
                times = month_range(month, self._zone)
                log = DatedLog(self._pieces, self._layouts, [IMPORT])
                yield _Job(log, hour_of(times.start), next_hour(times.stop))


def _covers(job: _Job, other: _Job) -> bool:
    is_within = job.start <= other.start and other.stop <= job.stop
    return is_within and set(other.log.keys) <= set(job.log.keys)
