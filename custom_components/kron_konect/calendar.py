"""The calendar of what the mains did: interruptions, and spells of critical voltage."""

from collections.abc import Iterator
from datetime import datetime
from typing import override

from homeassistant.components.calendar import CalendarEntity, CalendarEvent
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import CONF_NOMINAL_VOLTAGE
from .coordinator import KonectEntry
from .documents.supply_text import cause, ends, extreme, length
from .documents.surveying import Survey, judge_and_survey
from .entity import KonectEntity, is_read_only
from .helpers import translated_errors
from .presentation.wording import Wording, load_wording
from .supply.voltage import Standard
from .timeline.span import Span

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant,
    entry: KonectEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add the calendar of a meter that has a history."""
    if not is_read_only(entry):
        async_add_entities([SupplyCalendar(entry)])


class SupplyCalendar(KonectEntity, CalendarEntity):
    """Answers from the archive, also while the meter is away."""

    _attr_should_poll = False

    def __init__(self, entry: KonectEntry) -> None:
        """Name the calendar."""
        self._identify(entry, "supply_events")
        self._history = entry.runtime_data.history
        self._standard = Standard(entry.options.get(CONF_NOMINAL_VOLTAGE))
        self._shown: object = None

    @property
    @override
    def event(self) -> None:
        """Return nothing: an event is known only once it has happened."""

    @override
    async def async_added_to_hass(self) -> None:
        self.async_on_remove(self._history.status.async_add_listener(self._on_status))

    @callback
    def _on_status(self) -> None:
        """Have open calendars read again, once a sync has brought new records."""
        status = self._history.status.data
        latest = status.newest_record, status.progress
        if not status.time_left and latest != self._shown:
            self._shown = latest
            self.async_update_event_listeners()

    @override
    async def async_get_events(
        self, hass: HomeAssistant, start_date: datetime, end_date: datetime
    ) -> list[CalendarEvent]:
        span = Span(start_date.timestamp(), end_date.timestamp())
        with translated_errors():
            supply = await self._history.jobs.run(
                judge_and_survey(self._history, span, self._standard)
            )
        events = _events(supply, await load_wording(hass))
        return await hass.async_add_executor_job(_in_order, events)


def _in_order(events: Iterator[CalendarEvent]) -> list[CalendarEvent]:
    """Make the events. Each is validated, and a bad year has thousands."""
    return sorted(events, key=lambda event: event.start)


def _events(supply: Survey, say: Wording) -> Iterator[CalendarEvent]:
    def event(start: float, end: float, title: str, *text: str) -> CalendarEvent:
        return CalendarEvent(say.local(start), say.local(end), title, " ".join(text))

    for cut in supply.outages.interruptions:
        start, end = ends(cut, say)
        yield event(
            cut.start,
            cut.end,
            say("event_cut", length=length(cut.end - cut.start)),
            say("event_times", start=start, end=end),
            f"{say(f'evidence_{cut.evidence}')}.",
            *([] if cut.is_clock_checked else [say("clock_unchecked")]),
        )
    for one in supply.outages.uncertain:
        if one.is_suspect:
            yield event(one.start, one.end, say("event_suspect"), f"{cause(one, say)}.")
    if verdict := supply.verdict:
        limits = verdict.limits
        nominal = "nominal_inferred" if verdict.is_inferred else "nominal_given"
        lowest, highest = map(
            say.number, (limits.critical_below, limits.critical_above)
        )
        for spell in supply.critical:
            yield event(
                spell.start,
                spell.end,
                say("event_critical", volts=extreme(spell, limits, say)),
                say(nominal, nominal=say.number(verdict.nominal)),
                say("critical_band", lowest=lowest, highest=highest),
            )
