"""An export: fetch what the archive lacks, write the file, sign its link."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection

from homeassistant.util import dt as dt_util

from ...device.wire.errors import LinkClosedError, LinkError
from ..archive import runs
from ..span import Span
from ..sync import History
from ..timeline.dating import Piece, shift_at
from .csv_file import DIALECTS, CsvFile
from .downloads import new_export_path, prune_exports, signed_url


@dataclass(frozen=True)
class Export:
    """A finished export."""

    path: Path
    url: str
    records: int
    bad_checksums: int
    # The meter's record at which a fault in its memory ended the read, counted from 1.
    stopped_at: int | None


async def export(history: History, span: Span, dialect: str) -> Export:
    """Write the records of a span to a new file."""
    return await history.jobs.run(_export(history, span, dialect))


async def _export(history: History, span: Span, dialect: str) -> Export:
    hass, archive = history.hass, history.archive
    stopped_at = None
    try:
        stopped_at = await history.fetch(span)
    except LinkError as err:
        # A meter that is away has nothing to add to a span that has been read.
        if isinstance(err, LinkClosedError) or not await archive.read(
            _has_span, await history.timeline(), span
        ):
            raise
    path = new_export_path(hass, history.serial_number, ".csv")
    file = CsvFile(path, DIALECTS[dialect], span, dt_util.get_default_time_zone())
    try:
        await archive.read(file.begin, await history.timeline())
        while await archive.read(file.write_batch):
            pass
    finally:
        with suppress(OSError):
            await hass.async_add_executor_job(file.discard)
    await hass.async_add_executor_job(prune_exports, path)
    url = signed_url(hass, path)
    return Export(path, url, file.records, file.bad_checksums, stopped_at)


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
