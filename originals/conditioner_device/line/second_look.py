"""A stand-in for the checksum that a status lacks: news must be read twice."""

from collections import defaultdict, deque
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from ..dialect import Field, Fields

_MOST_LOOKS = 5
_MISSING = object()
# A reading has a trend if so many of its last changes went the same way.
_CHANGES_KEPT, _TREND = 4, 3


class SecondLook:
    """Believes a status when each field agrees with an earlier frame.

    A state, a flag or a steady reading agrees only with the same value. A reading
    that is drifting may be one step away, but not against its trend. One that leaps
    from look to look, as a real load can, may leap as far again.
    """

    def __init__(self, steps: Mapping[str, float]) -> None:
        """Take the largest step that is no leap, by the name of each reading."""
        self._steps = steps
        self._believed: Fields = {}
        # Each field's last changes: 1 is a rise, -1 a fall, and 0 none.
        self._changes: dict[Field, deque[int]] = defaultdict(
            lambda: deque([0], _CHANGES_KEPT)
        )
        self._doubted: list[Fields] = []

    def forget(self, field: Field) -> None:
        """Let no earlier frame speak for a field, as a command may have changed it."""
        for fields in (self._believed, *self._doubted):
            fields.pop(field, None)

    def doubted(self, field: Field) -> Any:
        """Return what the last frame said of a field, if it is not yet believed."""
        return self._doubted[-1].get(field) if self._doubted else None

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
        step, changes = self._steps.get(field[0], 0), self._changes[field]
        believed = self._believed.get(field, _MISSING)

        def may_follow(other: Any) -> bool:
            is_steady = other == believed and not changes[-1]
            is_against = changes.count(-_direction(other, value)) >= _TREND
            return _is_near(value, other, 0 if is_steady or is_against else step)

        if may_follow(believed):
            return True
        earlier = [fields[field] for fields in self._doubted if field in fields]
        if step and len(earlier) > 1 and None not in earlier:
            leap = max(earlier) - min(earlier)
            if any(_is_near(value, other, leap) for other in earlier[-2:]):
                return True
        return any(map(may_follow, earlier))

    def _last_known(self, field: Field) -> Any:
        """Return what to show of a field that no other frame bears out."""
        is_reading = field[0] in self._steps
        return self._believed.get(field, self.doubted(field) if is_reading else None)

    def _believe(self, fields: Fields) -> Fields:
        for field, value in fields.items():
            self._changes[field].append(_direction(self._believed.get(field), value))
        self._believed = dict(fields)
        self._doubted.clear()
        return fields


def _direction(old: Any, new: Any) -> int:
    if isinstance(old, int | float) and isinstance(new, int | float):
        return (new > old) - (new < old)
    return 0


def _is_near(value: Any, other: Any, step: float) -> bool:
    if isinstance(value, int | float) and isinstance(other, int | float):
        return round(abs(value - other), 6) <= step
    return bool(value == other)
