"""Which meter measured when: until its replacement, and from it on."""

from collections.abc import Mapping
from datetime import tzinfo
from sqlite3 import Connection

from ...billing.costs import EXPORT, IMPORT
from ...billing.metering import Reading, Tenure
from ...device.records import resolution
from ...timeline.span import hour_of
from . import handovers, stored_stretches
from .dated_log import DatedLog

# A growth of less than one step of such a total, in kWh, is none.
_LEAST_TOTAL = 1000


def tenures(db: Connection, zone: tzinfo, serial_number: int) -> list[Tenure]:
    """Return each meter in order, up to the present one, whose number is given.

    The history counts up to one's last reading, and on from the next one's first.
    """
    if not (known := handovers.all_handovers(db)):
        return [Tenure(serial_number)]
    pieces = stored_stretches.timeline(db, zone, save=False)
    log = DatedLog(pieces, stored_stretches.layouts(db), [IMPORT])
    found, first = [], None
    for meter, handover in enumerate(known, 1):
        own = (p.start for p in pieces if handovers.meter_of(known, p.run) == meter)
        window = log.window(db, hour_of(min([handover.time, *own])))
        curves = window.curves(db, IMPORT)
        if old := curves.get(meter - 1):
            last = Reading(float(old.times[-1]), float(old.readings[-1]))
            found.append(Tenure(handover.old_serial or serial_number, first, last))
        new = curves.get(meter)
        first = Reading(float(new.times[0]), float(new.readings[0])) if new else None
    return [*found, Tenure(serial_number, first)] if first else found


def last_records(db: Connection, zone: tzinfo) -> dict[str, Reading]:
    """Return the newest record's reading of each active energy."""
    pieces = stored_stretches.timeline(db, zone, save=False)
    layouts, found = stored_stretches.layouts(db), {}
    for key in (IMPORT, EXPORT):
        if (log := DatedLog(pieces, layouts, [key])).pieces:
            times, values = log.window(db, hour_of(log.pieces[-1].end)).readings(key)
            if times.size:
                found[key] = Reading(float(times[-1]), float(values[-1]))
    return found


def still_since(
    logged: Mapping[str, Reading], live: Mapping[str, tuple[float, float]]
) -> float | None:
    """Return the last record's time, if the totals have not grown since."""
    has_grown = any(
        key not in live or live[key][1] > value + resolution(max(value, _LEAST_TOTAL))
        for key, (_, value) in logged.items()
    )
    return (
        max(time for time, _ in logged.values()) if logged and not has_grown else None
    )
