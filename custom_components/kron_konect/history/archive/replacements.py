"""Which meter measured when, for a document that may span a replacement."""

from datetime import tzinfo
from sqlite3 import Connection

from ...billing.costs import IMPORT
from ...billing.metering import Reading, Tenure
from ...timeline.span import hour_of
from . import handovers, stored_stretches
from .dated_log import DatedLog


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
