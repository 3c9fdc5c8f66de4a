"""Keeps what the polls see of the supply, to sharpen what the records say of it."""

from collections.abc import Mapping

from homeassistant.util import dt as dt_util

from ..billing.costs import EXPORT, IMPORT
from ..device.encodings import Value
from ..supply.voltage import VOLTAGES, least_supply
from ..supply.watches import Sight, Watch
from ..timeline.span import MINUTE, QUARTER, Span
from .archive import observations
from .archive.access import Archive

# A shorter silence is a lost reply or two, and the watch goes on through it.
_HICCUP = 30
# Kilowatts. With more, some phase still has a supply.
_IDLE = 0.05
# So many are held while the archive cannot be written.
_MOST_UNSAVED = 1000


class Watcher:
    """Turns polls into watches. The newest are in memory until they are saved."""

    def __init__(self, archive: Archive) -> None:
        """Start with nothing seen."""
        self._archive = archive
        self._watches: list[Watch] = []
        # The volts when there last was a supply.
        self._level = 0.0
        self._is_first = True

    def note(self, values: Mapping[str, Value] | None, spacing: float) -> bool:
        """Take a poll's values, or None if it failed; return whether to save now."""
        now, watches = dt_util.utcnow().timestamp(), self._watches
        sight, total, power = self._look(values)
        follows = bool(watches) and 0 <= now - watches[-1].end <= 2 * spacing + MINUTE
        if follows and self._is_in_hiccup and watches[-2].sight is sight:
            watches.pop()
        if follows and watches[-1].sight is sight:
            last = watches[-1]
            watches[-1] = last._replace(end=now, last_total=total, last_power=power)
        else:
            if watches:
                # After a cut, a host can start with the time at which it went down.
                is_young = (
                    self._is_first and watches[0].end - watches[0].start < QUARTER
                )
                if is_young and not follows:
                    watches.clear()
                self._is_first = False
            watches.append(Watch(now, now, sight, spacing, total, power, total, power))
            del watches[:-_MOST_UNSAVED]
        return len(watches) > 1 and not self._is_in_hiccup

    async def save(self) -> None:
        """Archive what was seen, unless a backup is running."""
        if not self._archive.gate.is_open:
            return
        settled = self._watches[: -1 if self._is_in_hiccup else None]
        # The newest stays, since the next poll may add to it.
        ended = settled[:-1]
        await self._archive.write(observations.add_watches, settled)
        self._watches = [watch for watch in self._watches if watch not in ended]

    async def watches(self, span: Span) -> list[Watch]:
        """Return those that touch a range, oldest first."""
        held = list(self._watches)
        saved = await self._archive.read(observations.watches, span)
        return sorted({(w.start, w.sight): w for w in (*saved, *held)}.values())

    @property
    def _is_in_hiccup(self) -> bool:
        if len(self._watches) < 2:
            return False
        start, end, sight, *_ = self._watches[-1]
        return sight is Sight.SILENT and end - start < _HICCUP

    def _look(
        self, values: Mapping[str, Value] | None
    ) -> tuple[Sight, float | None, float | None]:
        if values is None:
            return Sight.SILENT, None, None
        numbers = {k: abs(v) for k, v in values.items() if isinstance(v, float)}
        total = power = None
        if numbers.keys() >= {IMPORT, EXPORT, "active_power"}:
            total = numbers[IMPORT] + numbers[EXPORT]
            power = numbers["active_power"] / 1000
        volts = [numbers[key] for key in VOLTAGES if key in numbers]
        if (highest := max(volts, default=0)) >= least_supply(self._level):
            self._level = highest
            return Sight.SUPPLIED, total, power
        # An input that never had a voltage may not be wired.
        is_dead = volts and self._level and (power or 0) < _IDLE
        return Sight.DEAD if is_dead else Sight.ANSWERED, total, power
