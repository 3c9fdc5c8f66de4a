"""Reads records by their true times, a window at a time."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice
from sqlite3 import Connection

import numpy as np

from ...device.quantities import QUANTITIES, Measure
from ...device.records import Floats, RecordTable, record_stamp
from ...timeline.dating import Piece, index_at
from ...timeline.energy import Curve, energy_curve
from ...timeline.readings import NO_READINGS, Readings, Times
from ...timeline.span import DAWN, DUSK, HOUR, Span, hour_of
from ...timeline.steps import CONTEXT, Evidence
from ...timeline.stretches import Layout
from ...timeline.succession import joined, with_ends
from . import handovers, observations, stored_doubts

# A window holds at most so many records, and about so many seconds of them.
_MOST_RECORDS, _MOST_SECONDS = 20_000, 600 * HOUR
# The totals that a new transformer ratio can rescale.
_ENERGIES = (Measure.ACTIVE_ENERGY, Measure.REACTIVE_ENERGY)
# What can bear an active energy out, and how many of its units are a kW.
_POWERS = {"active_power": 1000, "active_demand": 1}

# A run, and a position in it.
type Place = tuple[int, int]


def first_from(db: Connection, piece: Piece, time: float) -> int:
    """Return the position from which on a piece's records are not before a time."""

    def is_reached(position: int) -> bool:
        rows = db.execute(
            """SELECT raw FROM records WHERE run = ? AND position BETWEEN ? AND ?
            AND raw NOTNULL ORDER BY position""",
            (piece.run, position, piece.last),
        )
        stamps = (stamp for (raw,) in rows if (stamp := record_stamp(raw)) is not None)
        return next(stamps, DUSK) + piece.shift >= time

    positions = range(piece.first, piece.last + 1)
    return piece.first + bisect_left(positions, True, key=is_reached)


def from_time_on(db: Connection, piece: Piece, time: int) -> Piece:
    """Return a piece that ends after a time, without its records before that."""
    if piece.start >= time:
        return piece
    first = first_from(db, piece, time)
    return replace(piece, first=first, start=_nearest(db, piece, first, "ASC"))


def _nearest(db: Connection, piece: Piece, position: int, order: str) -> int:
    """Return the time of the first record from a position on, or the last before."""
    side = "<" if order == "DESC" else ">="
    rows = db.execute(
        f"""SELECT raw FROM records WHERE run = ? AND raw NOTNULL
        AND position {side} ? ORDER BY position {order}""",
        (piece.run, position),
    )
    return next(filter(None, (record_stamp(raw) for (raw,) in rows))) + piece.shift


def with_records_at_ends(db: Connection, pieces: Sequence[Piece], span: Span) -> Span:
    """Widen a span to its opening and its closing record, which give its energy."""
    dated = [piece for piece in pieces if piece.is_dated]
    if not dated or dated[-1].end < span.start or dated[0].start >= span.end:
        return span
    start, end = span.start, span.end
    if piece := next((one for one in dated[::-1] if one.start <= start), None):
        start = _nearest(db, piece, first_from(db, piece, start + 1), "DESC")
    if piece := next((one for one in dated if one.end >= end), None):
        end = _nearest(db, piece, first_from(db, piece, end), "ASC") + 1
    return Span(start, end)


def logged_together(layouts: Iterable[Layout], keys: Container[str]) -> list[list[str]]:
    """Group the quantities that are in the very same runs, to read those once."""
    runs = defaultdict(set)
    for layout in layouts:
        for key in layout.keys:
            if key in keys:
                runs[key].add(layout.run)
    groups = defaultdict(list)
    for key, own in runs.items():
        groups[frozenset(own)].append(key)
    return list(groups.values())


@dataclass(frozen=True)
class _Part:
    """Sound records of one piece."""

    piece: Piece
    times: Times
    records: RecordTable


@dataclass(frozen=True)
class Window:
    """The records from one hour up to another, with their context on both sides."""

    start: int
    end: int
    times: Times
    _parts: list[_Part]
    _layouts: Mapping[int, Layout]
    # Whether no record comes before these.
    _is_first: bool

    def readings(self, key: str) -> Readings:
        """Return one quantity's values, in its unit."""
        quantity, values = QUANTITIES[key], self._column(key)
        times, values = Readings(self.times, values).only(np.isfinite(values))
        if quantity.measure.scale != 1 or (
            quantity.measure.is_total and (values < 0).any()
        ):
            values = np.array(list(map(quantity.adjust, values.tolist())))
        return Readings(times, values)

    def curve(self, db: Connection, key: str) -> Curve:
        """Return the use that a total shows."""
        return joined(list(self.curves(db, key).values()), self.pace_at)

    def curves(self, db: Connection, key: str) -> dict[int, Curve]:
        """Return that for each meter by itself, since their totals are unrelated."""
        if not self._parts:
            return {}
        known, measure = handovers.all_handovers(db), QUANTITIES[key].measure
        changes = [
            change
            for change in observations.ratio_changes(db)
            if not any(change.start < one.time <= change.end for one in known)
        ]
        evidence = Evidence(
            self._powers() if measure is Measure.ACTIVE_ENERGY else NO_READINGS,
            changes if measure in _ENERGIES else (),
            stored_doubts.answers(db, key),
        )
        meters = [handovers.meter_of(known, part.piece.run) for part in self._parts]
        first = 0 if self._is_first else meters[0]
        last = len(known) if self.end == DUSK else meters[-1]
        found: dict[int, Curve] = {}
        for meter in range(first, last + 1):
            logged = with_ends(
                self._only([own == meter for own in meters]).readings(key),
                key,
                known[meter - 1] if meter > first else None,
                known[meter] if meter < last else None,
            )
            if logged.times.size:
                live = observations.live_totals(
                    db, key, *logged.times[[0, -1]].tolist()
                )
                curve = energy_curve(logged, live, measure, self.pace_at, evidence)
                found |= {meter: curve} if curve.times.size else {}
        return found

    def _only(self, kept: list[bool]) -> Window:
        """Return the window with some of its parts."""
        rows = np.repeat(kept, [len(part.times) for part in self._parts])
        parts = list(compress(self._parts, kept))
        return replace(self, times=self.times[rows], _parts=parts)

    def pace_at(self, time: float) -> float:
        """Return the seconds between records at a time."""
        index = bisect_left(self._parts, time, key=lambda part: part.times[-1])
        return self._parts[min(index, len(self._parts) - 1)].piece.pace

    def _column(self, key: str) -> Floats:
        """Return a value of each record. It is NaN where there is none to trust."""
        columns = [np.empty(0)]
        for part in self._parts:
            keys = self._layouts[part.piece.run].keys
            # Its neighbours check a total, but nothing checks any other quantity.
            is_unchecked = part.piece.is_stray and not QUANTITIES[key].measure.is_total
            if key in keys and not is_unchecked:
                columns.append(part.records.values(keys.index(key)))
            else:
                columns.append(np.full(len(part.times), np.nan))
        return np.concatenate(columns)

    def _powers(self) -> Readings:
        kilowatts = np.fmax.reduce(
            [abs(self._column(key)) / units for key, units in _POWERS.items()]
        )
        return Readings(self.times, kilowatts).only(np.isfinite(kilowatts))


class DatedLog:
    """The sound, dated records that hold each of some quantities."""

    def __init__(
        self,
        pieces: Sequence[Piece],
        layouts: Mapping[int, Layout],
        keys: Sequence[str],
    ) -> None:
        """Choose the pieces."""
        self.keys = keys
        self.pieces = [
            piece
            for piece in pieces
            if piece.is_dated and set(keys) <= set(layouts[piece.run].keys)
        ]
        self._layouts = layouts

    def context_start(self, db: Connection, place: Place) -> int:
        """Return the first hour that the records from a place on can change."""
        parts = list(self._read(db, place, CONTEXT, backwards=True))
        if sum(len(part.times) for part in parts) < CONTEXT:
            return DAWN
        return hour_of(int(parts[-1].times[0]))

    def window(self, db: Connection, start: int, until: float = DUSK) -> Window:
        """Return the window that begins at an hour. The last one ends at DUSK.

        It reads little beyond the time until which it is wanted.
        """
        place = self.place_of(db, start)
        before = list(self._read(db, place, CONTEXT, backwards=True))[::-1]
        count = self._window_size(place, until + HOUR - start) + CONTEXT
        parts = [*before, *self._read(db, place, count, backwards=False)]
        times = np.concatenate([np.empty(0, np.int64), *(part.times for part in parts)])
        # Around a setting of the clock, two pieces can overlap by an interval.
        times = np.maximum.accumulate(times)
        own = len(times) - sum(len(part.times) for part in before)
        end = DUSK
        if own == count:
            end = max(hour_of(int(times[-CONTEXT])), start + HOUR)
        is_first = len(times) - own < CONTEXT
        return Window(start, end, times, parts, self._layouts, is_first)

    def _window_size(self, place: Place, seconds: float) -> int:
        if not self.pieces:
            return 0
        pace = self.pieces[index_at(self.pieces, *place)].pace
        wanted = int(min(seconds, _MOST_SECONDS) / max(pace, 1))
        return max(CONTEXT, min(_MOST_RECORDS, wanted))

    def place_of(self, db: Connection, time: int) -> Place:
        """Return the place of the first record that is not before a time."""
        index = bisect_left(self.pieces, time, key=lambda piece: piece.end)
        if index == len(self.pieces):
            return DUSK, 0
        return self.pieces[index].run, first_from(db, self.pieces[index], time)

    def _read(
        self, db: Connection, place: Place, count: int, *, backwards: bool
    ) -> Iterator[_Part]:
        """Yield so many records from a place on, or before it."""
        if not self.pieces:
            return
        order = "DESC" if backwards else "ASC"
        index = index_at(self.pieces, *place)
        for piece in self.pieces[index::-1] if backwards else self.pieces[index:]:
            rows = db.execute(
                f"""SELECT raw FROM records WHERE run = ? AND position BETWEEN ? AND ?
                AND raw NOTNULL ORDER BY position {order}""",
                (piece.run, *_within(piece, place, backwards)),
            )
            # Rows that are kept as tuples set the garbage collector off.
            while batch := [raw for (raw,) in islice(rows, count)]:
                part = _sound(piece, batch[::-1] if backwards else batch)
                count -= len(part.times)
                if part.times.size:
                    yield part
            if not count:
                return


def _within(piece: Piece, place: Place, backwards: bool) -> tuple[int, int]:
    """Return the first and last position of a piece on one side of a place."""
    run, position = place
    if piece.run != run:
        position = piece.first if piece.run > run else piece.last + 1
    if backwards:
        return piece.first, min(piece.last, position - 1)
    return max(piece.first, position), piece.last


def _sound(piece: Piece, raws: list[bytes]) -> _Part:
    records = RecordTable.of(raws)
    stamps = records.stamps()
    is_sound = records.good_checksums() & ~np.isnan(stamps)
    times = stamps[is_sound].astype(np.int64) + piece.shift
    return _Part(piece, times, records.only(is_sound))
