"""The calendar of the faults that were seen. An ACF keeps no log of its own."""

from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any, override

from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .common.calendar import (
    MAX_EVENTS,
    SUPPLY_EVENTS,
    SupplyCalendar,
    SupplyCalendarDescription,
    just_ahead,
)
from .coordinator import AcfConfigEntry, AcfCoordinator
from .device.conditioner import Mains
from .device.models import Status

PARALLEL_UPDATES = 0

# A change between two readings was seen if they are at most so many seconds apart.
_SIGHT = 90
# A fault on both sides of a gap of up to so many seconds, such as a restart, is one.
_LONGEST_GAP = 900
# While a fault lasts. A crash forgets no more of it than this.
_SAVE_INTERVAL = 300
_WORST = {Mains.OVERVOLTAGE.value: max, Mains.UNDERVOLTAGE.value: min}


async def async_setup_entry(
    hass: HomeAssistant,
    entry: AcfConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Set up the calendar."""
    description = SupplyCalendarDescription(key=SUPPLY_EVENTS)
    async_add_entities([AcfCalendar(entry.runtime_data, description)])


def _faults_in(status: Status) -> dict[str, bool | None]:
    """Return whether there is each kind of fault, where the status makes sense."""
    mains = status.mains
    return {
        **{kind: None if mains is None else mains == kind for kind in _WORST},
        "ground_fault": status.ground_fault,
        "wiring_fault": status.wiring_fault,
    }


@dataclass(frozen=True)
class Fault:
    """A fault, from the first reading that showed it to the last."""

    kind: str
    first_seen: datetime
    last_seen: datetime
    was_start_seen: bool
    # The highest or the lowest, for a fault of the voltage.
    volts: float | None = None
    has_gap: bool = False
    # The first reading without the fault, if that followed close on the last with it.
    end: datetime | None = None
    is_over: bool = False


class AcfCalendar(SupplyCalendar[AcfCoordinator, Fault]):
    """Notes each fault from the polls."""

    _STORAGE_VERSION = 1

    def __init__(
        self, coordinator: AcfCoordinator, description: SupplyCalendarDescription
    ) -> None:
        """Start with nothing seen."""
        super().__init__(coordinator, description)
        # By kind, the loop's time of the last reading that told of it.
        self._known_at: dict[str, float] = {}
        # The kinds that the reading just before told of.
        self._in_sight: set[str] = set()
        self._saved_at = 0.0

    @override
    def _restore(self, stored: dict[str, Any]) -> None:
        times = ("first_seen", "last_seen", "end")
        self._items = tuple(
            Fault(
                **f | {key: datetime.fromisoformat(f[key]) for key in times if f[key]}
            )
            for f in stored["faults"]
        )
        for fault in self._items:
            age = abs(dt_util.utcnow() - fault.last_seen).total_seconds()
            self._known_at[fault.kind] = self.hass.loop.time() - age

    @override
    def _to_store(self) -> dict[str, Any]:
        return {"faults": [asdict(fault) for fault in self._items]}

    @override
    def _note_reading(self, seconds: float) -> None:
        status, now = self.coordinator.data.status, self.hass.loop.time()
        known = {k: v for k, v in _faults_in(status).items() if v is not None}
        before = self._lasting()
        for kind, is_present in known.items():
            self._follow(kind, is_present, seconds <= _SIGHT and kind in self._in_sight)
            self._known_at[kind] = now
        self._in_sight = set(known)
        lasting = self._lasting()
        if lasting != before or (lasting and now - self._saved_at >= _SAVE_INTERVAL):
            self._saved_at = now
            self._note_change()

    def _lasting(self) -> dict[str, datetime]:
        return {f.kind: f.first_seen for f in self._items if not f.is_over}

    def _follow(self, kind: str, is_present: bool, was_in_sight: bool) -> None:
        now = dt_util.utcnow()
        fault = next((f for f in self._items if f.kind == kind and not f.is_over), None)
        if fault:
            gap = self.hass.loop.time() - self._known_at[kind]
            if is_present and gap <= self._scan_interval + _LONGEST_GAP:
                has_gap = fault.has_gap or not was_in_sight
                volts = self._worst(kind, fault.volts)
                self._change(fault, last_seen=now, volts=volts, has_gap=has_gap)
                return
            self._change(fault, is_over=True, end=now if was_in_sight else None)
        if is_present:
            new = Fault(kind, now, now, was_in_sight, self._worst(kind, None))
            self._items = (*self._items, new)
        if len(self._items) > MAX_EVENTS:
            oldest = next(f for f in self._items if f.is_over)
            self._items = tuple(f for f in self._items if f is not oldest)

    def _worst(self, kind: str, so_far: float | None) -> float | None:
        volts = {so_far, self.coordinator.data.status.voltage}
        known = [v for v in volts if v is not None]
        return _WORST[kind](known) if known and kind in _WORST else None

    def _change(self, fault: Fault, **changes: Any) -> None:
        self._items = tuple(
            replace(f, **changes) if f is fault else f for f in self._items
        )

    @override
    def _is_going_on(self, item: Fault) -> bool:
        is_watched = self.coordinator.last_update_success
        return is_watched and not item.is_over and item.kind in self._in_sight

    @override
    def _span(self, item: Fault) -> tuple[datetime, datetime]:
        end = just_ahead() if self._is_going_on(item) else item.end or item.last_seen
        return item.first_seen.replace(microsecond=0), end.replace(microsecond=0)

    @override
    def _describe(self, item: Fault) -> tuple[str, list[str]]:
        say = self._words
        summary = say(item.kind)
        if item.volts is not None:
            summary = say("with_volts", event=summary, volts=item.volts)
        began = "began" if item.was_start_seen else "first_seen"
        sentences = [say(began, time=item.first_seen)]
        if item.end:
            sentences.append(say("ended", time=item.end))
        elif self._is_going_on(item):
            summary = say("going_on", event=summary)
        else:
            summary = say("no_end", event=summary)
            sentences.append(say("last_seen", time=item.last_seen))
        if item.has_gap:
            sentences.append(say("has_gap"))
        return summary, sentences
