# Copy of originals/conditioner_common/calendar.py, by scripts/sync-shared.
"""The calendar of supply events, as far as it is the same for both conditioners."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Final, override

from homeassistant.components.calendar import (
    CalendarEntity,
    CalendarEntityDescription,
    CalendarEvent,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations
from homeassistant.util import dt as dt_util

from .coordinator import ConditionerCoordinator
from .entity import ConditionerEntityDescription
from .storing import StoringEntity

SUPPLY_EVENTS: Final = "supply_events"
MAX_EVENTS: Final = 500
# The calendar's page draws an event of no length as an hour.
_SHORTEST = timedelta(seconds=1)


@dataclass(frozen=True, kw_only=True)
class SupplyCalendarDescription(
    ConditionerEntityDescription[Any], CalendarEntityDescription
):
    """Describes the calendar."""


@dataclass(frozen=True)
class Words:
    """The texts under `common` in the translations, in one language."""

    texts: Mapping[str, str]

    def __call__(self, key: str, /, **values: datetime | float | str) -> str:
        """Return a text, with its times and numbers as the language writes them."""
        return self.texts[key].format_map(
            {k: self._write(v) for k, v in values.items()}
        )

    def _write(self, value: datetime | float | str) -> str:
        if isinstance(value, datetime):
            return dt_util.as_local(value).strftime(self.texts["time_format"])
        if isinstance(value, str):
            return value
        return f"{value:g}".replace(".", self.texts["decimal_mark"])


def just_ahead() -> datetime:
    """Return where an event that goes on must end, for the calendar to be on."""
    return dt_util.utcnow().replace(second=0, microsecond=0) + timedelta(minutes=2)


class SupplyCalendar[CoordinatorT: ConditionerCoordinator[Any], ItemT](
    StoringEntity[CoordinatorT], CalendarEntity
):
    """Shows a family's items as events. It is on while one is going on."""

    entity_description: SupplyCalendarDescription
    _words: Words
    _shown: CalendarEvent | None = None

    def __init__(
        self, coordinator: CoordinatorT, description: SupplyCalendarDescription
    ) -> None:
        """Start with no items."""
        super().__init__(coordinator, description)
        # In the order in which they were found.
        self._items: tuple[ItemT, ...] = ()

    def _dated(self) -> Iterable[ItemT]:
        """Return the items that can be placed in time."""
        return self._items

    def _is_going_on(self, item: ItemT) -> bool:
        """Return whether the polls still find an item going on."""
        raise NotImplementedError

    def _span(self, item: ItemT) -> tuple[datetime, datetime]:
        """Return an item's start and end."""
        raise NotImplementedError

    def _describe(self, item: ItemT) -> tuple[str, list[str]]:
        """Return an item's summary, and the sentences of its description."""
        raise NotImplementedError

    @property
    @override
    def available(self) -> bool:
        """Stay readable while the conditioner is away, as it is in a power cut."""
        return self._is_loaded

    @property
    @override
    def event(self) -> CalendarEvent | None:
        """Return the newest event that is going on."""
        items = filter(self._is_going_on, self._items)
        events = (self._event(item, *self._span(item)) for item in items)
        # One that seems to lie ahead, as when clocks go back, would set an alarm in
        # the past, over and over.
        now = dt_util.now()
        current = (event for event in events if event.start <= now < event.end)
        return max(current, key=lambda event: event.start, default=None)

    @override
    async def async_added_to_hass(self) -> None:
        """Load the words first, since the state needs them."""
        await self._async_load_words()
        await super().async_added_to_hass()

    @override
    async def async_get_events(
        self, hass: HomeAssistant, start_date: datetime, end_date: datetime
    ) -> list[CalendarEvent]:
        """Return the events that touch a range, oldest first."""
        await self._async_load_words()
        spans = ((item, *self._span(item)) for item in self._dated())
        events = [
            self._event(item, start, end)
            for item, start, end in spans
            if start < end_date and (end > start_date or start >= start_date)
        ]
        return sorted(events, key=lambda event: event.start)

    @override
    def _note_update(self) -> None:
        # Each write has every open calendar page fetch its events again.
        if (event := self.event) != self._shown:
            self._shown = event
            super()._note_update()

    def _note_change(self) -> None:
        """Save the items, and tell the pages that show them."""
        self.coordinator.config_entry.async_create_task(self.hass, self._async_save())
        self.async_write_ha_state()

    def _event(self, item: ItemT, start: datetime, end: datetime) -> CalendarEvent:
        start, end = dt_util.as_local(start), dt_util.as_local(end)
        summary, sentences = self._describe(item)
        # A clock can go back during an event, and that would fail the whole range.
        end = max(start + _SHORTEST, end)
        return CalendarEvent(start, end, summary, " ".join(sentences))

    async def _async_load_words(self) -> None:
        domain = self.coordinator.family.domain
        texts = await async_get_translations(
            self.hass, self.hass.config.language, "common", {domain}
        )
        self._words = Words({key.rpartition(".")[2]: texts[key] for key in texts})
