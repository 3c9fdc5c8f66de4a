"""The SDA's log of over- and undervoltages."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

type EventKind = Literal["overvoltage", "undervoltage"]

_KIND_CODES = {"overvoltage": 0, "undervoltage": 1}


@dataclass
class SdaEvent:
    """One event, in the conditioner's own time. It has no end while it lasts."""

    kind: EventKind
    start: datetime
    start_voltage: int
    end: datetime | None = None
    end_voltage: int = 0


def _moment(voltage: int, time: datetime) -> bytes:
    return bytes(
        [voltage, time.day, time.month, time.year % 100, time.hour, time.minute]
    )


@dataclass
class SdaLog:
    """The events, oldest first, and what the manual leaves open about them."""

    events: list[SdaEvent] = field(default_factory=list)
    first_number: int = 1
    capacity: int = 255
    when_full: Literal["drop_oldest", "stop", "clear"] = "drop_oldest"
    unfinished_end: bytes = bytes(6)
    """The voltage and time sent for an end that has not come yet."""

    def add(self, event: SdaEvent) -> None:
        """Store an event, minding the capacity."""
        if len(self.events) >= self.capacity:
            if self.when_full == "stop":
                return
            del self.events[: 1 if self.when_full == "drop_oldest" else None]
        self.events.append(event)

    @property
    def numbers(self) -> range:
        """The numbers under which the events are read."""
        return range(self.first_number, self.first_number + len(self.events))

    def encode(self, number: int) -> bytes:
        """Return the fields of one event's frame."""
        event = self.events[number - self.first_number]
        return (
            bytes([number, _KIND_CODES[event.kind]])
            + _moment(event.start_voltage, event.start)
            + (
                _moment(event.end_voltage, event.end)
                if event.end
                else self.unfinished_end
            )
        )
