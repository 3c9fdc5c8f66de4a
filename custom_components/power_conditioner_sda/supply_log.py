"""The events that the conditioner has logged, kept after its own log drops them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Self

from homeassistant.util import dt as dt_util

from .device.conditioner import Mains
from .device.models import MainsEvent

# Where a clock that nobody has set counts from.
_FIRST_YEAR = 2000
_CLOCK_TOLERANCE = timedelta(minutes=10)
# An event's number can shift, and its end and peak can change while it lasts. Two can
# start in the same minute, so those that are unchanged are paired first.
_SAMENESS: tuple[Callable[[MainsEvent], Hashable], ...] = (
    lambda event: event,
    lambda event: (event.type, event.start or event.start_voltage),
)


def is_unset(stamp: datetime | None) -> bool:
    """Return whether a logged time is that of a clock which nobody has set."""
    return stamp is None or stamp.year == _FIRST_YEAR


def _zoned(stamp: datetime | None) -> datetime | None:
    return stamp and stamp.replace(tzinfo=dt_util.get_default_time_zone())


def _parsed(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


@dataclass(frozen=True)
class Entry:
    """An event, and when it appeared in the log if that was seen."""

    event: MainsEvent
    seen: datetime | None

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        """Return the entry that `to_store` described."""
        event = MainsEvent(
            Mains(stored["type"]),
            _parsed(stored["start"]),
            stored["start_voltage"],
            _parsed(stored["end"]),
            stored["end_voltage"],
        )
        return cls(event, _parsed(stored["seen"]))

    def to_store(self) -> dict[str, Any]:
        """Return the entry's fields. The conditioner's times have no zone."""
        return asdict(self.event) | {"seen": self.seen}

    @property
    def logged(self) -> tuple[datetime | None, datetime | None]:
        """Return the start and the end, by the conditioner's clock."""
        return _zoned(self.event.start), _zoned(self.event.end)

    @property
    def clock_was_unset(self) -> bool:
        """Return whether the logged start says nothing of when this happened."""
        return is_unset(self.event.start)

    @property
    def clock_was_wrong(self) -> bool:
        """Return whether the event appeared far from both of its logged times."""
        return self.seen is not None and all(
            abs(time - self.seen) > _CLOCK_TOLERANCE for time in self.logged if time
        )

    @property
    def start(self) -> datetime | None:
        """Return where the event belongs in a calendar."""
        return (self.clock_was_unset and self.seen) or self.logged[0]

    @property
    def length(self) -> timedelta:
        """Return how long the event lasted, or nothing if its times do not tell."""
        start, end = self.event.start, self.event.end
        if not (start and end) or is_unset(start) != is_unset(end):
            return timedelta()
        return end - start


def merge(
    kept: Sequence[Entry], log: Sequence[MainsEvent], seen: datetime | None
) -> tuple[list[Entry], list[Entry], list[Entry]]:
    """Return the entries that have left the log, those still in it, and the new."""
    gone, held = dict(enumerate(kept)), {}
    for sameness in _SAMENESS:
        places = defaultdict(list)
        for place, entry in gone.items():
            places[sameness(entry.event)].append(place)
        unpaired = []
        for event in reversed(log):
            if same := places[sameness(event)]:
                place = same.pop()
                held[place] = replace(gone.pop(place), event=event)
            else:
                unpaired.append(event)
        log = unpaired[::-1]
    new = [Entry(event, seen) for event in log]
    return list(gone.values()), [held[place] for place in sorted(held)], new
