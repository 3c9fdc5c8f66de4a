"""The archive's copy of the roster's handovers, which tie each run to its meter."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import asdict
import json
from sqlite3 import Connection

from ...timeline.span import DAWN, DUSK
from ...timeline.succession import Handover
from . import bookmarks


def all_handovers(db: Connection) -> list[Handover]:
    """Return the handovers, oldest first."""
    rows = db.execute("SELECT facts FROM handovers ORDER BY first_run")
    return [Handover(**json.loads(facts)) for (facts,) in rows]


def meter_of(handovers: Sequence[Handover], run: int) -> int:
    """Return which meter logged a run. The first is number 0."""
    return bisect_right(handovers, run, key=lambda handover: handover.first_run)


def first_run_now(db: Connection) -> int:
    """Return the least id that a run of the present meter can have."""
    ((run,),) = db.execute("SELECT coalesce(max(first_run), 1) FROM handovers")
    return int(run)


def next_run(db: Connection) -> int:
    """Return the id that a new run gets."""
    ((run,),) = db.execute("SELECT coalesce(max(id), 0) + 1 FROM runs")
    return max(int(run), first_run_now(db))


def lacking(db: Connection, handovers: Sequence[Handover]) -> list[Handover]:
    """Return those of some handovers that the archive does not have."""
    known = {run for (run,) in db.execute("SELECT first_run FROM handovers")}
    return [handover for handover in handovers if handover.first_run not in known]


def add(db: Connection, handovers: Sequence[Handover]) -> None:
    """Keep the handovers that are new."""
    for handover in lacking(db, handovers):
        facts = json.dumps(asdict(handover))
        db.execute("INSERT INTO handovers VALUES (?, ?)", (handover.first_run, facts))
        # Only the meter that is gone could have confirmed these.
        db.execute("DELETE FROM unconfirmed")
        bookmarks.outdate(db, handover.time, DUSK)


def last_signs(db: Connection) -> tuple[int, dict[str, tuple[float, float]]]:
    """Return when a meter last answered, and each total's last time and live value."""
    rows = db.execute("SELECT key, max(time), value FROM live_totals GROUP BY key")
    totals = {key: (time, value) for key, time, value in rows}
    ((sighted,),) = db.execute("SELECT max(time) FROM sightings")
    return int(max([sighted or DAWN, *(time for time, _ in totals.values())])), totals
