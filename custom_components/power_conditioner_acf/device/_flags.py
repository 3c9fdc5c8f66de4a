"""Makes one flag of those that every bank repeats.

A fault that most banks report is believed at once. One that only some report may be
noise, or a fault that those banks alone can see. It is believed once it has lasted,
and until then the flag stays as it was.
"""

from statistics import mode

from .conditioner import Mains
from .dialect import Fields

# What each flag reads when all is well.
HEALTHY = {"wiring_fault": False, "ground_fault": False, "mains": Mains.NORMAL}
_LASTING_TIME = 6


class Flag:
    """One flag of the whole conditioner."""

    def __init__(self, name: str) -> None:
        """Start unknown."""
        self.value: object = None
        # Whether a fault is reported that has yet to last.
        self.is_in_doubt = False
        self._name = name
        # By bank, since when it has reported a fault without a break.
        self._since: dict[int, float] = {}

    def update(self, fields: Fields, now: float) -> None:
        """Take in a status."""
        healthy = HEALTHY[self._name]
        reports = {
            bank: value
            for (name, bank), value in fields.items()
            if name == self._name and bank and value is not None
        }
        faults = {bank: value for bank, value in reports.items() if value != healthy}
        self._since = {bank: self._since.get(bank, now) for bank in faults}
        is_believed = 2 * len(faults) > len(reports) or any(
            now - since >= _LASTING_TIME for since in self._since.values()
        )
        self.is_in_doubt = bool(faults) and not is_believed
        if is_believed:
            self.value = mode(faults.values())
        elif not faults:
            self.value = healthy if reports else None
