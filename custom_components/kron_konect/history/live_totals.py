"""Keeps the live totals each quarter of an hour. They have 32 bits; a record, 24."""

from homeassistant.util import dt as dt_util

from ..billing.costs import EXPORT, IMPORT
from ..device.meter import Meter
from ..device.quantities import TOTALS
from ..timeline.span import QUARTER
from .archive import observations, runs
from .archive.access import Archive

# A reading that is no more seconds late stands for the quarter's turn.
_ON_TIME = 5


async def keep_live_totals(meter: Meter, archive: Archive) -> None:
    """Read the totals that the meter logs."""
    logged = await archive.read(runs.all_runs)
    keys = logged[-1].keys if logged else (IMPORT, EXPORT)
    if totals := [key for key in keys if key in TOTALS]:
        values = await meter.read_totals(totals)
        now = int(dt_util.utcnow().timestamp())
        time = now - late if (late := now % QUARTER) <= _ON_TIME else now
        await archive.write(observations.add_totals, time, values)
