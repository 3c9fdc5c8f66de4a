"""Named bookmarks, as JSON."""

from collections.abc import Sequence
import json
from sqlite3 import Connection
from typing import Any

from ...timeline.span import hour_of, next_hour

# The first run and position that the stretches, and the hours, do not yet take in.
UNCUT = "uncut"
UNDERIVED = "underived"
# The run and position up to which a new meter's memory is surely another site's.
ELSEWHERE = "elsewhere"
# The pieces, the zone and the priced series from which the hours were derived.
DERIVED_FROM = "derived_from"
# The ranges that a tariff or another fact has outdated since.
OUTDATED = "outdated"
# Seconds by which the meter's zone is ahead of UTC; null for Home Assistant's zone.
UTC_OFFSET = "utc_offset"
# The energy_price option as it was last seen.
PRICE_OPTION = "price_option"
# Set once this file is known to be no replacement for a lost one, or that was told.
ACCOUNTED_FOR = "accounted_for"
# Set once the hours that the recorder had before this file have been taken over.
RECORDER_ADOPTED = "recorder_adopted"
# What the Energy dashboard was last told of the costs, and what a role set aside.
DASHBOARD_COSTS = "dashboard_costs"
DASHBOARD_SPARE = "dashboard_spare"
# Whether its solar source was made from here, or else what the owner had given that.
DASHBOARD_SOLAR = "dashboard_solar"


def load(db: Connection, name: str, default: Any) -> Any:
    """Return a bookmark."""
    row = db.execute("SELECT value FROM bookmarks WHERE name = ?", (name,)).fetchone()
    return json.loads(row[0]) if row else default


def save(db: Connection, name: str, value: Any) -> None:
    """Set a bookmark."""
    db.execute(
        "INSERT OR REPLACE INTO bookmarks VALUES (?, ?)", (name, json.dumps(value))
    )


def move_back(db: Connection, name: str, place: Sequence[int]) -> None:
    """Set a bookmark to a run and position, unless it is at an earlier one."""
    save(db, name, min(list(place), load(db, name, None) or list(place)))


def outdate(
    db: Connection, start: int, end: int, overruled: Sequence[str] = ()
) -> None:
    """Have the totals' hours that a range touches worked out again.

    In the overruled series they then replace even a correction by hand.
    """
    ranges = load(db, OUTDATED, [])
    save(db, OUTDATED, [*ranges, [hour_of(start), next_hour(end), overruled]])
