"""Which meter serves each entry, and which did before.

An entry's unique id is its key. It names the device, the entities, the archive and the
statistics, and is the serial number of its first meter. A replacement changes only the
roster, in one write, and all else follows from that when the entry loads. The roster
outlives an entry, so a meter that is added again finds its history.
"""

from dataclasses import asdict
from itertools import chain, count
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.singleton import singleton
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util
from homeassistant.util.hass_dict import HassKey

from .const import DOMAIN
from .timeline.span import Span
from .timeline.succession import Handover

_NAME = f"{DOMAIN}.roster"
_VERSION = 1
_LOADED: HassKey[Roster] = HassKey(f"{_NAME}_loaded")
# A replaced meter leaves its serial number behind as a key, so its next is 21000x2.
_AGAIN = "x"


class Roster:
    """The handovers of all entries, and what is needed around them."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Use async_load_roster instead."""
        self._store = Store[dict[str, Any]](hass, _VERSION, _NAME, atomic_writes=True)
        # Oldest first, each with its entry's key.
        self._handovers: list[tuple[str, Handover]] = []
        # By key: what each live total adds to its meter's reading.
        self._offsets: dict[str, dict[str, float]] = {}
        # By key: another meter that answers in its place, and since when.
        self._strangers: dict[str, list[int]] = {}

    async def load(self) -> None:
        """Read the file."""
        if stored := await self._store.async_load():
            self._handovers = [(k, Handover(**one)) for k, one in stored["handovers"]]
            self._offsets, self._strangers = stored["offsets"], stored["strangers"]

    def _stored(self) -> dict[str, Any]:
        return {
            "handovers": [[key, asdict(one)] for key, one in self._handovers],
            "offsets": {key: dict(own) for key, own in self._offsets.items()},
            "strangers": dict(self._strangers),
        }

    def _save_soon(self) -> None:
        self._store.async_delay_save(self._stored)

    def handovers(self, key: str) -> list[Handover]:
        """Return an entry's handovers, oldest first."""
        return [handover for own, handover in self._handovers if own == key]

    def serial_number(self, key: str) -> int:
        """Return the meter that serves an entry now."""
        if handovers := self.handovers(key):
            return handovers[-1].new_serial
        return int(key.partition(_AGAIN)[0])

    def serial_numbers(self, key: str, span: Span) -> list[int]:
        """Return the meters that served an entry in a span, oldest first."""
        found, since = [], Span.start
        for handover in self.handovers(key):
            if (
                handover.old_serial
                and span.start < handover.old_seen
                and since < span.end
            ):
                found.append(handover.old_serial)
            since = handover.old_seen
        return [*found, self.serial_number(key)] if since < span.end else found

    def key_of(self, serial_number: int) -> str:
        """Return the key of a meter's entry, whether or not there is one."""
        key, handover = self._latest(serial_number)
        if handover and handover.new_serial == serial_number:
            return key
        keys = chain(
            [str(serial_number)], (f"{serial_number}{_AGAIN}{n}" for n in count(2))
        )
        return next(key for key in keys if not self.handovers(key))

    def retirement(self, serial_number: int) -> Handover | None:
        """Return how a meter was replaced, unless it has served since."""
        _, handover = self._latest(serial_number)
        return handover if handover and handover.old_serial == serial_number else None

    def _latest(self, serial_number: int) -> tuple[str, Handover | None]:
        for key, handover in reversed(self._handovers):
            if serial_number in (handover.old_serial, handover.new_serial):
                return key, handover
        return "", None

    async def add(
        self, key: str, handover: Handover, offsets: dict[str, float]
    ) -> None:
        """Give an entry its new meter."""
        self._handovers.append((key, handover))
        self._offsets[key] = offsets
        self._strangers.pop(key, None)
        await self._store.async_save(self._stored())

    def offset(self, key: str, total: str) -> float:
        """Return what a live total adds to its meter's reading."""
        return self._offsets.get(key, {}).get(total, 0)

    @callback
    def set_offset(self, key: str, total: str, offset: float) -> None:
        """Change that."""
        self._offsets.setdefault(key, {})[total] = offset
        self._save_soon()

    def first_answer(self, key: str, serial_number: int) -> int | None:
        """Return since when another meter has answered in place of an entry's own."""
        stranger, since = self._strangers.get(key, (None, None))
        return since if stranger == serial_number else None

    @callback
    def note_answer(self, key: str, serial_number: int) -> None:
        """Note which meter has just answered for an entry."""
        if serial_number == self.serial_number(key):
            if self._strangers.pop(key, None):
                self._save_soon()
        elif self.first_answer(key, serial_number) is None:
            self._strangers[key] = [serial_number, int(dt_util.utcnow().timestamp())]
            self._save_soon()


@singleton(_NAME)
async def async_load_roster(hass: HomeAssistant) -> Roster:
    """Return the roster, for what can run before the integration is set up."""
    roster = Roster(hass)
    await roster.load()
    hass.data[_LOADED] = roster
    return roster


@callback
def roster_of(hass: HomeAssistant) -> Roster:
    """Return the roster, which the integration's set-up has loaded."""
    return hass.data[_LOADED]


@callback
def serial_of(hass: HomeAssistant, entry: ConfigEntry) -> int:
    """Return the serial number of an entry's present meter."""
    return roster_of(hass).serial_number(str(entry.unique_id))
