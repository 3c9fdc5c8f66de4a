"""Edits a copy of the Energy dashboard's preferences for one meter."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ..device.errors import InvalidInputError

type Item = dict[str, Any]


class Role(StrEnum):
    """What a meter measures."""

    GRID = "grid"
    DEVICE = "device"


@dataclass(frozen=True)
class Direction:
    """The ids of a meter's imported energy, or of its exported energy."""

    # The one that the dashboard should use.
    energy: str
    # The live sensor, if it counts the same energy under another id.
    sensor: str | None = None
    cost: str | None = None
    # The same energy, split by the tariff's periods.
    parts: frozenset[str] = frozenset()

    @property
    def is_entity(self) -> bool:
        """Return whether the dashboard can work out the cost from a price."""
        return ":" not in self.energy


@dataclass(frozen=True)
class _Side:
    """The keys that a grid source has for one direction."""

    energy: str
    cost: str
    prices: tuple[str, str]

    @property
    def empty(self) -> Item:
        return dict.fromkeys((self.energy, self.cost, *self.prices))


_FROM = _Side(
    "stat_energy_from", "stat_cost", ("entity_energy_price", "number_energy_price")
)
_TO = _Side(
    "stat_energy_to",
    "stat_compensation",
    ("entity_energy_price_export", "number_energy_price_export"),
)
_CONSUMPTION = "stat_consumption"
_PARENT = "included_in_stat"
_COUNTED = (_FROM.energy, _TO.energy, _CONSUMPTION)


def counted_ids(preferences: Mapping[str, Any]) -> set[str]:
    """Return every energy that the dashboard counts."""
    return _counted_in(
        preferences["energy_sources"] + preferences["device_consumption"]
    )


def _counted_in(items: list[Item]) -> set[str]:
    return {item[key] for item in items for key in _COUNTED if item.get(key)}


class Editor:
    """Changes what belongs to one meter, and leaves all else as it is."""

    def __init__(
        self, preferences: Mapping[str, Any], imported: Direction, exported: Direction
    ) -> None:
        """Copy the preferences."""
        self.sources: list[Item] = deepcopy(preferences["energy_sources"])
        self.devices: list[Item] = deepcopy(preferences["device_consumption"])
        # Prices that the owner gave for a sensor, and that a statistic cannot take.
        self.lost_prices: list[object] = []
        self._imported, self._exported = imported, exported
        self._directions = {each.energy: each for each in (imported, exported)}

    def apply(self, role: Role | None) -> None:
        """Count the meter once: in the given role, or else where it is now."""
        others = self.devices if role is Role.DEVICE else self.sources
        if role and _counted_in(others) & self._imported.parts:
            raise InvalidInputError("counted_by_period")
        self._replace_sensors()
        imported = self._imported
        if role and self._is_source(imported) and not self._grid_with(imported):
            raise InvalidInputError("other_energy_source")
        if role is Role.DEVICE:
            self._move_to_devices()
        elif role is Role.GRID or self._grid_with(imported):
            self._move_to_grid()
        self._set_costs()
        self._drop_repeats()

    @property
    def _grids(self) -> list[Item]:
        return [source for source in self.sources if source["type"] == "grid"]

    def _grid_with(self, direction: Direction) -> Item | None:
        return next((s for s in self._grids if direction.energy in s.values()), None)

    def _is_source(self, direction: Direction) -> bool:
        return any(direction.energy in source.values() for source in self.sources)

    def _replace_sensors(self) -> None:
        new_ids = {d.sensor: d.energy for d in self._directions.values() if d.sensor}
        for item in (*self.sources, *self.devices):
            for key in (*_COUNTED, _PARENT):
                if item.get(key) in new_ids:
                    item[key] = new_ids[item[key]]

    def _move_to_grid(self) -> None:
        imported, exported = self._imported, self._exported
        if not (grid := self._grid_with(imported)):
            grid = self._grid_with(exported)
            if not grid or grid.get(_FROM.energy):
                grid = {"type": "grid", **_TO.empty, "cost_adjustment_day": 0.0}
                self.sources.append(grid)
            grid.update(_FROM.empty | {_FROM.energy: imported.energy})
        if not grid.get(_TO.energy) and not self._is_source(exported):
            grid[_TO.energy] = exported.energy
        self.devices = [d for d in self.devices if d[_CONSUMPTION] != imported.energy]
        for device in self.devices:
            if device.get(_PARENT) == imported.energy:
                del device[_PARENT]

    def _move_to_devices(self) -> None:
        if self._grid_with(self._imported):
            for grid, side, _ in self._own_sides():
                self._clear(grid, side)
        if all(d[_CONSUMPTION] != self._imported.energy for d in self.devices):
            self.devices.append({_CONSUMPTION: self._imported.energy})

    def _own_sides(self) -> list[tuple[Item, _Side, Direction]]:
        """Return each place where a grid source counts this meter."""
        return [
            (grid, side, self._directions[grid[side.energy]])
            for grid in self._grids
            for side in (_FROM, _TO)
            if grid.get(side.energy) in self._directions
        ]

    def _set_costs(self) -> None:
        for grid, side, direction in self._own_sides():
            if direction.is_entity:
                continue
            # The meter's own cost comes and goes with its prices. Any other stays.
            if (grid.get(side.cost) or direction.energy).startswith(direction.energy):
                grid[side.cost] = direction.cost
            for key in side.prices:
                if grid.get(key) is not None and not grid[side.cost]:
                    self.lost_prices.append(grid[key])
                grid[key] = None

    def _drop_repeats(self) -> None:
        seen = set()
        for grid, side, direction in self._own_sides():
            if direction in seen:
                self._clear(grid, side)
            seen.add(direction)
        self.sources = self._without_repeats(self.sources, _FROM.energy)
        self.devices = self._without_repeats(self.devices, _CONSUMPTION)
        for device in self.devices:
            if device.get(_PARENT) == device[_CONSUMPTION]:
                del device[_PARENT]

    def _without_repeats(self, items: list[Item], key: str) -> list[Item]:
        kept, seen = [], set()
        for item in items:
            use = item.get("type"), item.get(key)
            if use not in seen or item.get(key) not in self._directions:
                kept.append(item)
            seen.add(use)
        return kept

    def _clear(self, grid: Item, side: _Side) -> None:
        """Empty one side of a grid source, and drop a source with nothing left."""
        grid.update(side.empty)
        if not any(map(grid.get, (*_COUNTED, "stat_rate", "power_config"))):
            self.sources = [source for source in self.sources if source is not grid]
