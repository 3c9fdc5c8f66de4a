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
    # The same energy under another id, whose place it takes.
    replaces: str | None = None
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
    def money(self) -> tuple[str, ...]:
        return self.cost, *self.prices

    @property
    def empty(self) -> Item:
        return dict.fromkeys((self.energy, *self.money))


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
_RATE, _POWER = "stat_rate", "power_config"
# What an owner gives a grid source and a device alike.
_OF_BOTH_ROLES = ("name", _RATE)


def counted_ids(preferences: Mapping[str, Any]) -> set[str]:
    """Return every energy that the dashboard counts."""
    return _counted_in(
        preferences["energy_sources"] + preferences["device_consumption"]
    )


def _counted_in(items: list[Item]) -> set[str]:
    return {
        value
        for item in items
        # The whole home's meter is only shown, and enters no sum.
        if item.get("type") != "home"
        for key, value in item.items()
        if value and key.startswith(("stat_energy_", _CONSUMPTION))
    }


def _is_editable(item: Item) -> bool:
    """Return whether an item is of a kind that is understood. Others stay whole."""
    return item.get("type", "grid") in ("grid", "solar") or (
        item["type"] == "battery" and _FROM.energy in item
    )


def _has_own_cost(grid: Item, side: _Side, direction: Direction) -> bool:
    """Return whether a side has the meter's own cost, or none."""
    cost: str | None = grid.get(side.cost)
    statistic = direction.replaces if direction.is_entity else direction.energy
    return cost is None or bool(statistic and cost.startswith(statistic))


class Editor:
    """Changes what belongs to one meter, and leaves all else as it is."""

    def __init__(
        self,
        preferences: Mapping[str, Any],
        imported: Direction,
        exported: Direction,
        spare: Item | None = None,
    ) -> None:
        """Copy the preferences, and what the meter's last grid source left."""
        self.sources: list[Item] = deepcopy(preferences["energy_sources"])
        self.devices: list[Item] = deepcopy(preferences["device_consumption"])
        # Prices that the owner gave for a sensor, and that a statistic cannot take.
        self.lost_prices: list[object] = []
        # What a grid source had and a device cannot, kept for the way back.
        self.spare = dict(spare or {})
        # The ids whose place another has taken.
        self.replaced: set[str] = set()
        self._imported, self._exported = imported, exported
        self._directions = {each.energy: each for each in (imported, exported)}

    def apply(self, role: Role | None) -> None:
        """Count the meter once: in the given role, or else where it is now."""
        others = self.devices if role is Role.DEVICE else self.sources
        if role and _counted_in(others) & self._imported.parts:
            raise InvalidInputError("counted_by_period")
        self._replace_sensors()
        imported = self._imported
        is_elsewhere = self._is_source(imported) and not self._grid_with(imported)
        left = {imported.replaces, self._exported.replaces} & _counted_in(self.sources)
        if (role and is_elsewhere) or (
            left if role is None else imported.replaces in left
        ):
            raise InvalidInputError("other_energy_source")
        if role is Role.DEVICE:
            self._move_to_devices()
        elif role is Role.GRID or self._grid_with(imported):
            self._move_to_grid()
        self.set_costs()
        self._drop_repeats()

    @property
    def _grids(self) -> list[Item]:
        return [source for source in self.sources if source["type"] == "grid"]

    def _grid_with(self, direction: Direction) -> Item | None:
        return next((s for s in self._grids if direction.energy in s.values()), None)

    def _is_source(self, direction: Direction) -> bool:
        return bool({direction.energy, direction.replaces} & _counted_in(self.sources))

    def _replace_sensors(self) -> None:
        new_ids = {
            d.replaces: d.energy for d in self._directions.values() if d.replaces
        }
        for item in filter(_is_editable, (*self.sources, *self.devices)):
            for key in (*_COUNTED, _PARENT):
                if item.get(key) in new_ids:
                    self.replaced.add(item[key])
                    item[key] = new_ids[item[key]]

    def _move_to_grid(self) -> None:
        imported, exported = self._imported, self._exported
        if not (grid := self._grid_with(imported)):
            grid = self._grid_with(exported)
            if not grid or grid.get(_FROM.energy):
                grid = {"type": "grid", **_TO.empty, "cost_adjustment_day": 0.0}
                self.sources.append(grid)
            grid.update(_FROM.empty | {_FROM.energy: imported.energy})
            self._hand_to_grid(grid)
        if not grid.get(_TO.energy) and not self._is_source(exported):
            grid[_TO.energy] = exported.energy
        self.devices = [d for d in self.devices if d[_CONSUMPTION] != imported.energy]
        for device in self.devices:
            if device.get(_PARENT) == imported.energy:
                del device[_PARENT]

    def _hand_to_grid(self, grid: Item) -> None:
        """Give a new grid source what the device had, or the source before it."""
        device = self._device or {}
        given = self.spare | {
            key: device[key] for key in _OF_BOTH_ROLES if key in device
        }
        if given.get(_RATE) != self.spare.get(_RATE):
            given.pop(_POWER, None)
        grid.update({key: given[key] for key in given if grid.get(key) is None})
        self.spare = {}

    @property
    def _device(self) -> Item | None:
        energy = self._imported.energy
        return next((one for one in self.devices if one[_CONSUMPTION] == energy), None)

    def _move_to_devices(self) -> None:
        if not (device := self._device):
            self.devices.append(device := {_CONSUMPTION: self._imported.energy})
        if not (own := self._grid_with(self._imported)):
            return
        self.spare = {}
        for grid, side, direction in self._own_sides():
            keys = side.prices if _has_own_cost(grid, side, direction) else side.money
            self.spare |= {key: grid[key] for key in keys if grid.get(key) is not None}
            self._clear(grid, side)
        if not _counted_in([own]):
            self.sources = [source for source in self.sources if source is not own]
            # From any other power_config the dashboard makes a sensor, for a grid only.
            is_plain = own.get(_POWER, {}).keys() <= {_RATE}
            for key in own.keys() & (_OF_BOTH_ROLES if is_plain else {"name"}):
                device.setdefault(key, own[key])
            if _POWER in own:
                self.spare |= {key: own[key] for key in own.keys() & {_POWER, _RATE}}

    def _own_sides(self) -> list[tuple[Item, _Side, Direction]]:
        """Return each place where a grid source counts this meter."""
        return [
            (grid, side, self._directions[grid[side.energy]])
            for grid in self._grids
            for side in (_FROM, _TO)
            if grid.get(side.energy) in self._directions
        ]

    def set_costs(self) -> None:
        """Give each place where the grid counts the meter its cost, or none."""
        for grid, side, direction in self._own_sides():
            # The meter's own cost comes and goes with its prices. Any other stays.
            if _has_own_cost(grid, side, direction):
                grid[side.cost] = direction.cost
            if direction.is_entity:
                continue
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
        if not any(map(grid.get, (*_COUNTED, _RATE, _POWER))):
            self.sources = [source for source in self.sources if source is not grid]
