"""Both meters' readings at each replacement, for a document that spans one."""

from datetime import tzinfo
from sqlite3 import Connection
from typing import NamedTuple

from ...device.quantities import QUANTITIES
from ...timeline.span import hour_of
from . import handovers, stored_stretches
from .dated_log import DatedLog


class Readings(NamedTuple):
    """Where one total ends and begins. None is a reading that was never taken."""

    old_last: float | None
    new_first: float | None


class Replacement(NamedTuple):
    """One meter in another's place."""

    # From when the new meter counts.
    time: int
    old_serial: int
    new_serial: int
    # By the total's key. The history counts up to the one, and on from the other.
    readings: dict[str, Readings]


def replacements(db: Connection, zone: tzinfo) -> list[Replacement]:
    """Return the replacements in order. The zone is Home Assistant's."""
    if not (known := handovers.all_handovers(db)):
        return []
    pieces = stored_stretches.timeline(db, zone, save=False)
    layouts = stored_stretches.layouts(db)
    totals = [key for key, one in QUANTITIES.items() if one.measure.is_total]
    found = []
    for meter, handover in enumerate(known, 1):
        if handover.old_serial is None:
            continue
        own = (p.start for p in pieces if handovers.meter_of(known, p.run) == meter)
        time, readings = min([handover.time, *own]), {}
        for key in totals:
            window = DatedLog(pieces, layouts, [key]).window(db, hour_of(time))
            curves = window.curves(db, key)
            _, last = handover.old_readings.get(key, (None, None))
            first = handover.new_readings.get(key)
            if old := curves.get(meter - 1):
                last = float(old.readings[-1])
            if new := curves.get(meter):
                first = float(new.readings[0])
            if (last, first) != (None, None):
                readings[key] = Readings(last, first)
        found.append(
            Replacement(time, handover.old_serial, handover.new_serial, readings)
        )
    return found
