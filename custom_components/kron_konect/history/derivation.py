"""Brings the archive's hours up to date with its facts. Everything here blocks."""

from collections.abc import Iterable, Sequence
from datetime import tzinfo
import json
from sqlite3 import Connection
from typing import Any

from ..device.quantities import QUANTITIES
from .analysis.costs import PRICED, priced_hours
from .archive import bookmarks, hours, stretches, tariffs
from .archive.dated_log import DatedLog, Place, logged_together
from .span import DAWN, DUSK, hour_of
from .timeline.dating import Basis
from .timeline.hours import mean_hours, total_hours


class Derivation:
    """One pass over what has changed. No record may be added while it lasts."""

    def __init__(self, db: Connection, zone: tzinfo) -> None:
        """Compare the facts with those of the last pass."""
        pieces, layouts = stretches.timeline(db, zone), stretches.layouts(db)
        self._zone = zone
        self._tariffs = tariffs.all_tariffs(db)
        self._newest_keys = layouts[pieces[-1].run].keys if pieces else ()
        self._sources: dict[str, Any] = {
            "pieces": [
                [piece.run, piece.first, piece.shift, piece.basis is Basis.UNDATED]
                for piece in pieces
            ],
            "tariffs": [
                [dated.since if index else DAWN, json.dumps(dated.tariff.terms())]
                for index, dated in enumerate(self._tariffs)
            ],
            "series": [
                str(zone),
                any(dated.tariff.has_periods for dated in self._tariffs),
                any(dated.tariff.export_price is not None for dated in self._tariffs),
            ],
        }
        old = bookmarks.load(db, bookmarks.DERIVED_FROM, {})
        # Each is a log, and the hour from which it is still to be worked out.
        self._left: list[tuple[DatedLog, int]] = []
        if place := self._first_changed_place(db, old):
            for keys in logged_together(layouts.values(), QUANTITIES):
                log = DatedLog(pieces, layouts, keys)
                self._left.append((log, log.context_start(db, place)))
        repriced = self._first_repriced_hour(old)
        for key in PRICED:
            if not any(key in log.keys and at <= repriced for log, at in self._left):
                self._left.append((DatedLog(pieces, layouts, [key]), repriced))

    def step(self, db: Connection) -> bool:
        """Work out one window; return False once all is done."""
        self._left = [(log, start) for log, start in self._left if start < DUSK]
        if not self._left:
            if bookmarks.load(db, bookmarks.DERIVED_FROM, {}) != self._sources:
                bookmarks.save(db, bookmarks.DERIVED_FROM, self._sources)
            bookmarks.save(db, bookmarks.UNDERIVED, None)
            return False
        log, start = self._left[0]
        window = log.window(db, start)
        within, end = range(window.start, window.end), window.end
        if window.times.size and log.keys[0] in self._newest_keys:
            # The hour of the newest record is not over.
            end = min(end, hour_of(int(window.times[-1])))
        for key in log.keys:
            if not QUANTITIES[key].measure.is_total:
                readings = window.readings(key)
                hours.replace(db, key, within, mean_hours(readings, start, end))
                continue
            curve = window.curve(db, key)
            own = list(total_hours(curve, start, end))
            priced = priced_hours(key, curve, own, self._tariffs, self._zone)
            for series, found in {key: own, **priced}.items():
                hours.replace(db, series, within, found)
            hours.replace_notes(db, key, within, curve.notes)
        self._left[0] = log, window.end
        return True

    def _first_changed_place(self, db: Connection, old: dict[str, Any]) -> Place | None:
        moved = _differences(old.get("pieces", ()), self._sources["pieces"])
        places = [(run, first) for run, first, *_ in moved]
        if added := bookmarks.load(db, bookmarks.UNDERIVED, None):
            places.append(tuple(added))
        return min(places, default=None)

    def _first_repriced_hour(self, old: dict[str, Any]) -> int:
        if old.get("series") != self._sources["series"]:
            return DAWN
        changed = _differences(old["tariffs"], self._sources["tariffs"])
        return max(DAWN, hour_of(min((since for since, _ in changed), default=DUSK)))


def _differences(
    old: Iterable[Sequence[Any]], new: Iterable[Sequence[Any]]
) -> set[tuple[Any, ...]]:
    return set(map(tuple, old)) ^ set(map(tuple, new))
