"""Keeps the live totals at each hour's turn. They have 32 bits, and a record has 24."""

from contextlib import suppress

from homeassistant.util import dt as dt_util

from ..device.meter import Meter
from ..device.quantities import QUANTITIES
from ..device.wire.errors import LinkError
from .analysis.costs import EXPORT, IMPORT
from .archive import observations, runs
from .archive.access import Archive
from .errors import ArchiveError
from .span import MINUTE, hour_of


async def keep_live_totals(meter: Meter, archive: Archive) -> None:
    """Read the totals that the meter logs. If that fails, the records will do."""
    with suppress(LinkError, ArchiveError):
        logged = await archive.read(runs.all_runs)
        keys = logged[-1].keys if logged else (IMPORT, EXPORT)
        if totals := [
            k for k in keys if k in QUANTITIES and QUANTITIES[k].measure.is_total
        ]:
            values = await meter.read_totals(totals)
            now = int(dt_util.utcnow().timestamp())
            # A busy bus takes some seconds.
            time = hour_of(now) if now - hour_of(now) <= MINUTE else now
            await archive.write(observations.add_totals, time, values)
