"""Folds records, in the order written, into hourly amounts. Everything here blocks."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from sqlite3 import Connection

from ..device.memory import LONGEST_INTERVAL
from ..device.quantities import QUANTITIES
from ..device.records import record_values
from . import progress, runs
from .runs import Run

HOUR = 3600
_BATCH = 2000
# A clock that jumps back further than this has lost its battery, and is not believed.
_MOST_SET_BACK = 366 * 24 * HOUR
# Records further apart than this many intervals have a gap in the log between them.
_GAP = 1.5
# A total that leaps to more than its double and this much waits for the next record.
_MOST_UNDOUBTED = 10
# A leap from zero of this many of the steps that follow was not consumed in one.
_LIFETIME_STEPS = 100


@dataclass
class _Total:
    """The last believed reading of a total, and a fall or a leap still in doubt."""

    time: int
    value: float
    doubt: Sequence[float] | None = None


@dataclass
class _Fold:
    """Where the fold stands. Kept in the archive, as JSON."""

    run: int = 0
    position: int = -1
    time: int | None = None
    latest: int = 0
    resumed_at: int = 0
    steps: int = 0
    spacing: float = 0
    changed_from: int | None = None
    totals: dict[str, _Total] = field(default_factory=dict)


@dataclass(slots=True)
class _Hour:
    """For a total, the amount is its growth; for the rest, the sum of the samples."""

    amount: float
    samples: int
    low: float
    high: float
    last: float


class _Folder:
    def __init__(self, fold: _Fold) -> None:
        self.fold = fold
        self.hours: dict[tuple[str, int], _Hour] = {}

    def add(self, run: Run, rows: list[tuple[int, bytes, int, int]]) -> None:
        columns = [
            (
                run.keys.index(key),
                key,
                QUANTITIES[key],
                QUANTITIES[key].measure.is_total,
            )
            for key in dict.fromkeys(run.keys)
            if key in QUANTITIES
        ]
        for _, raw, time, trusted in rows:
            self.fold.steps += 1
            if not trusted or not self._advance(time, run.interval):
                continue
            values = record_values(raw)
            hour = time - time % HOUR
            for index, key, quantity, is_total in columns:
                if (stored := values[index]) is None:
                    continue
                value = quantity.adjust(stored)
                if is_total:
                    self._add_total(key, time, value)
                else:
                    self._book(key, hour, value, value)

    def _advance(self, time: int, interval: int) -> bool:
        """Move to a record's time, noting a gap; return False if it is not believed."""
        fold = self.fold
        if fold.time is not None:
            if time < fold.time - _MOST_SET_BACK:
                return False
            spacing = (time - fold.time) / fold.steps
            # The interval can be changed without an erase, by way of a stop.
            is_habit = spacing <= 60 * LONGEST_INTERVAL and spacing == fold.spacing
            if not (0 < spacing <= _GAP * 60 * interval or is_habit):
                fold.resumed_at = time
            fold.spacing = spacing
        fold.time, fold.steps, fold.latest = time, 0, max(fold.latest, time)
        return True

    def _add_total(self, key: str, time: int, value: float) -> None:
        if (total := self.fold.totals.get(key)) is None:
            self.fold.totals[key] = _Total(time, value)
            return
        if total.doubt:
            self._settle(key, total, value)
        if total.value <= value <= 2 * total.value + _MOST_UNDOUBTED:
            self._grow(key, total, time, value)
        else:
            total.doubt = (time, value)

    def _settle(self, key: str, total: _Total, following: float) -> None:
        """Believe the reading in doubt if the one that follows goes on from it."""
        (time, value), total.doubt = total.doubt or (0, 0), None
        if value < total.value:
            # Any number of zeros may still be a dip.
            if not following or not value <= following < total.value:
                return
            # Counted up from zero after a reset; a small step back is no consumption.
            total.value = 0 if value < total.value / 2 else value
        elif following < value:
            return
        elif not total.value and value > _LIFETIME_STEPS * (following - value):
            # The zero was the dip, and this is the meter's whole past.
            total.value = value
        self._grow(key, total, int(time), value)

    def _grow(self, key: str, total: _Total, time: int, value: float) -> None:
        is_unbroken = self.fold.resumed_at <= total.time < time
        since = total.time if is_unbroken else time - 1
        reached = total.value
        for hour in range(since - since % HOUR, time, HOUR):
            reading = value
            if hour + HOUR < time:
                share = (hour + HOUR - since) / (time - since)
                reading = total.value + (value - total.value) * share
            self._book(key, hour, reading - reached, reading)
            reached = reading
        total.time, total.value = time, value

    def _book(self, key: str, start: int, amount: float, reading: float) -> None:
        if (hour := self.hours.get((key, start))) is None:
            self.hours[key, start] = _Hour(amount, 1, reading, reading, reading)
            return
        hour.amount += amount
        hour.samples += 1
        hour.last = reading
        if reading < hour.low:
            hour.low = reading
        elif reading > hour.high:
            hour.high = reading


def fold_batch(db: Connection, end: tuple[int, int]) -> bool:
    """Fold some records from before a run and position; return False if none is."""
    fold = _load(db)
    for run in runs.all_runs(db):
        if fold.run <= run.id <= end[0] and (rows := _next_rows(db, run, fold, end)):
            break
    else:
        return False
    folder = _Folder(fold)
    folder.add(run, rows)
    db.executemany(
        """INSERT INTO hours VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
        amount = amount + excluded.amount, samples = samples + excluded.samples,
        low = min(low, excluded.low), high = max(high, excluded.high),
        last = excluded.last""",
        [
            (*place, hour.amount, hour.samples, hour.low, hour.high, hour.last)
            for place, hour in folder.hours.items()
        ],
    )
    fold.run, fold.position = run.id, rows[-1][0]
    starts = [start for _, start in folder.hours]
    if fold.changed_from is not None:
        starts.append(fold.changed_from)
    fold.changed_from = min(starts, default=None)
    _save(db, fold)
    return True


def changed_from(db: Connection) -> int | None:
    """Return the first hour that has changed since the last complete import."""
    return _load(db).changed_from


def mark_imported(db: Connection) -> None:
    """Note that the recorder has every closed hour."""
    fold = _load(db)
    fold.changed_from = None
    _save(db, fold)


def keys(db: Connection) -> list[str]:
    """Return the quantities that have any hour."""
    logged = dict.fromkeys(key for run in runs.all_runs(db) for key in run.keys)
    query = "SELECT 1 FROM hours WHERE key = ? LIMIT 1"
    return [key for key in logged if db.execute(query, (key,)).fetchone()]


def closed_hours(
    db: Connection, key: str, since: int, most: int
) -> list[tuple[int, float, int, float, float, float]]:
    """Return start, amount, samples, low, high and last of the closed hours."""
    return db.execute(
        """SELECT start, amount, samples, low, high, last FROM hours
        WHERE key = ? AND start >= ? AND start <= ? ORDER BY start LIMIT ?""",
        (key, since, _load(db).latest - HOUR, most),
    ).fetchall()


def _next_rows(
    db: Connection, run: Run, fold: _Fold, end: tuple[int, int]
) -> list[tuple[int, bytes, int, int]]:
    return db.execute(
        """SELECT position, raw, time, trusted FROM records
        WHERE run = ? AND position > ? AND position < ? ORDER BY position LIMIT ?""",
        (
            run.id,
            fold.position if run.id == fold.run else -1,
            end[1] if run.id == end[0] else 1 << 62,
            _BATCH,
        ),
    ).fetchall()


def _load(db: Connection) -> _Fold:
    state = progress.load(db, "hours", {"totals": {}})
    totals = {key: _Total(**total) for key, total in state.pop("totals").items()}
    return _Fold(**state, totals=totals)


def _save(db: Connection, fold: _Fold) -> None:
    progress.save(db, "hours", asdict(fold))
