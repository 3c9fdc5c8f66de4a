"""An export: fetch what the archive lacks, write the file, sign its link."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time, tzinfo
from math import isfinite
from pathlib import Path
from sqlite3 import Connection

from homeassistant.util import dt as dt_util

from ..device.records import LONGEST_INTERVAL
from ..device.wire.errors import LinkClosedError, LinkError
from ..history.archive import runs
from ..history.archive.dated_log import with_records_at_ends
from ..history.errors import BackupError
from ..history.outputs.csv_file import DIALECTS, CsvFile
from ..history.sync import History
from ..timeline.dating import Piece, shift_at
from ..timeline.span import DAWN, DAY, DUSK, MINUTE, Span
from .downloads import new_export_path, prune_exports, signed_url

_SHORTEST_BILL = 27 * DAY


@dataclass(frozen=True)
class Export:
    """A finished export."""

    path: Path
    url: str
    records: int
    bad_checksums: int
    # The meter's record at which a fault in its memory ended the read, counted from 1.
    stopped_at: int | None
    # The meter was not asked, and may hold records of the span that are not in it.
    may_lack_records: bool


async def export(history: History, span: Span, dialect: str) -> Export:
    """Write the records of a span to a new file."""
    return await history.jobs.run(_export(history, span, dialect))


async def _export(history: History, span: Span, dialect: str) -> Export:
    hass, archive, zone = history.hass, history.archive, dt_util.get_default_time_zone()
    needed, stopped_at, may_lack_records = span, None, False
    if is_months := _is_whole_months(span, zone):
        margin = LONGEST_INTERVAL * MINUTE
        needed = Span(span.start - margin, span.end + margin)
    try:
        stopped_at = await history.reader.fetch(needed)
    except (LinkError, BackupError) as err:
        pieces = await history.reader.timeline()
        may_lack_records = not await archive.read(_has_span, pieces, span)
        # A span with an end is asked for as a whole. An automation can try again.
        is_partial = may_lack_records and (isfinite(span.end) or not pieces)
        if isinstance(err, LinkClosedError) or (
            is_partial and isinstance(err, LinkError)
        ):
            raise
    pieces = await history.reader.timeline()
    if is_months:
        span = await archive.read(with_records_at_ends, pieces, span)
    path = new_export_path(hass, history.serial_number, ".csv")
    file = CsvFile(path, DIALECTS[dialect], span, zone)
    try:
        await archive.read(file.begin, pieces)
        while await archive.read(file.write_batch):
            pass
    finally:
        with suppress(OSError):
            await hass.async_add_executor_job(file.discard)
    await hass.async_add_executor_job(prune_exports, path)
    url = signed_url(hass, path)
    return Export(
        path, url, file.records, file.bad_checksums, stopped_at, may_lack_records
    )


def _is_whole_months(span: Span, zone: tzinfo) -> bool:
    """Return whether a span is whole days, as many as the shortest bill has."""
    if not DAWN < span.start <= span.end - _SHORTEST_BILL < DUSK:
        return False
    ends = (datetime.fromtimestamp(end, zone) for end in (span.start, span.end))
    return all(end.time() == time() for end in ends)


def _has_span(db: Connection, pieces: list[Piece], span: Span) -> bool:
    """Return whether everything that the archive lacks lies before or after a span."""
    if not pieces:
        return False
    run = runs.all_runs(db)[-1]

    def time_of(mark: runs.Mark) -> int:
        return mark.stamp + shift_at(pieces, run.id, mark.position)

    # One more than fits, so that what the meter has logged since is a gap too.
    window = range(run.start, run.start + run.ring.size + 1)
    return all(
        (gap.before and time_of(gap.before) >= span.end)
        or (gap.after and time_of(gap.after) < span.start)
        for gap in runs.gaps(db, run, window)
    )
