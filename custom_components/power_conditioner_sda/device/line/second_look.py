# Copy of originals/conditioner_device/line/second_look.py, by scripts/sync-shared.
"""A stand-in for the checksum that a status lacks: news must be read twice."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from ..dialect import Field, Fields

_MOST_LOOKS = 5
_MISSING = object()


class SecondLook:
    """Believes a status when each field agrees with an earlier frame.

    A state, a flag or a steady reading agrees only with the same value. A reading
    that is drifting may be one step away. One that leaps from look to look, as a
    real load can, may leap as far again.
    """

    def __init__(self, steps: Mapping[str, float]) -> None:
        """Take the largest step that is no leap, by the name of each reading."""
        self._steps = steps
        self._believed: Fields = {}
        self._drifting: set[Field] = set()
        self._doubted: list[Fields] = []

    def forget(self, field: Field) -> None:
        """Let no earlier frame speak for a field, as a command may have changed it."""
        for fields in (self._believed, *self._doubted):
            fields.pop(field, None)

    async def read(self, look: Callable[[], Awaitable[Fields]]) -> Fields:
        """Look until a status can be believed, and return its fields."""
        # On a poor line, the last look of a poll that failed still counts.
        del self._doubted[:-1]
        while True:
            fields = await look()
            odd = [f for f, value in fields.items() if not self._agrees(f, value)]
            if not odd or len(self._doubted) + 1 >= _MOST_LOOKS:
                return self._believe(fields | {f: self._last_known(f) for f in odd})
            self._doubted.append(fields)

    def _agrees(self, field: Field, value: Any) -> bool:
        step = self._steps.get(field[0], 0)
        believed = self._believed.get(field, _MISSING)
        if _is_near(value, believed, step if field in self._drifting else 0):
            return True
        earlier = [fields[field] for fields in self._doubted if field in fields]
        if step and earlier and None not in earlier:
            step = max(step, max(earlier) - min(earlier))
        return any(_is_near(value, other, step) for other in earlier)

    def _last_known(self, field: Field) -> Any:
        """Return what to show of a field that no other frame bears out."""
        is_reading = field[0] in self._steps
        return self._believed.get(
            field, self._doubted[-1].get(field) if is_reading else None
        )

    def _believe(self, fields: Fields) -> Fields:
        self._drifting = {
            field
            for field, value in fields.items()
            if self._believed.get(field, value) != value
        }
        self._believed = dict(fields)
        self._doubted.clear()
        return fields


def _is_near(value: Any, other: Any, step: float) -> bool:
    if isinstance(value, int | float) and isinstance(other, int | float):
        return round(abs(value - other), 6) <= step
    return bool(value == other)
