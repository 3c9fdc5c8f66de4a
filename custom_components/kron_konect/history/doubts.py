"""The steps of the totals that the owner is asked about, and their repair."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..device.quantities import QUANTITIES
from ..issues import Issue, clear_issue, raise_issue
from ..presentation.quantity_names import quantity_name
from ..presentation.wording import load_wording
from .archive import stored_doubts
from .archive.access import Archive
from .archive.stored_doubts import Doubt


@dataclass
class Doubts:
    """One meter's questions, answered or not, oldest first."""

    _hass: HomeAssistant
    _entry: ConfigEntry
    _archive: Archive
    found: list[Doubt] = field(default_factory=list)

    @property
    def first_open(self) -> Doubt | None:
        """Return the oldest that has no answer."""
        return next((doubt for doubt in self.found if doubt.is_open), None)

    async def load(self) -> None:
        """Bring the list up to date, and the repair."""
        self.found = await self._archive.read(stored_doubts.all_doubts)
        if doubt := self.first_open:
            details = await self.describe(doubt)
            raise_issue(self._hass, self._entry, Issue.DOUBTFUL_STEP, details)
        else:
            clear_issue(self._hass, self._entry, Issue.DOUBTFUL_STEP)

    async def answer(self, given: Iterable[tuple[Doubt, bool]]) -> None:
        """Keep whether some steps are energy. Publish the statistics next."""
        async with self._archive.gate.unless_closed():
            await self._archive.write(stored_doubts.answer, given)

    async def describe(self, doubt: Doubt) -> dict[str, str]:
        """Return a step's start, its end, and how much each total moved."""
        wording, amounts = await load_wording(self._hass), []
        for key, note in doubt.notes.items():
            amount = wording.number(round(note.amount, 1))
            amount = f"{amount} {QUANTITIES[key].measure.unit or ''}".strip()
            amounts.append(f"{amount} ({await quantity_name(self._hass, key)})")
        start, end = map(wording.moment, (doubt.start, doubt.end))
        return {"start": start, "end": end, "amount": "; ".join(amounts)}
