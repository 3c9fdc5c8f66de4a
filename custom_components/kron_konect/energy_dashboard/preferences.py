"""Edits a copy of the Energy dashboard's preferences for one meter."""

from collections.abc import Container, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from ..device.errors import InvalidInputError

type Item = dict[str, Any]


class Role(StrEnum):
    """What a meter measures."""

    GRID = "grid"
    SOLAR = "solar"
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

    def is_among(self, ids: Container[str | None]) -> bool:
        """Return whether some ids have this energy, under either of its own."""
        return self.energy in ids or self.replaces in ids


@dataclass(frozen=True)
class MeterIds:
    """What the dashboard can know a meter by, and how to count it."""

    imported: Direction
    exported: Direction
    # For a refusal.
    name: str = ""
    # Its sensors of live power, with import positive and with export positive.
    powers: tuple[str | None, str | None] = (None, None)
    # Those of them that are disabled.
    disabled: frozenset[str] = frozenset()
    # Whether an inverter's generation shows as export.
    generates_as_export: bool = False
    # The device that it is a part of.
    parent: str | None = None
    # Whether it also leaves a solar source that the owner had made of it.
    takes_over: bool = False

    @property
    def generated(self) -> Direction:
        """Return the energy that a solar source counts."""
        return self.exported if self.generates_as_export else self.imported


@dataclass(frozen=True)
class Kept:
    """What a meter's earlier roles have left, for the way back."""

    # What its grid source had, and another role cannot.
    grid: Item = field(default_factory=dict)
    # The same of its solar source. None while it has one that was made from here.
    solar: Item | None = field(default_factory=dict)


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
# What an owner gives a meter in any role.
_OF_ALL_ROLES = ("name", _RATE)


def counted_ids(preferences: Mapping[str, Any]) -> set[str]:
    """Return every energy that the dashboard counts."""
    return _counted_in(
        preferences["energy_sources"] + preferences["device_consumption"]
    )


def counted_as(kind: str, preferences: Mapping[str, Any]) -> set[str]:
    """Return the energies that one kind of source counts."""
    return _counted_in([s for s in preferences["energy_sources"] if s["type"] == kind])


def solar_wiring(preferences: Mapping[str, Any], meter: MeterIds) -> bool | None:
    """Return whether a solar source has a meter's export. None: neither, or both."""
    solar = counted_as("solar", preferences)
    has_import = meter.imported.is_among(solar)
    has_export = meter.exported.is_among(solar)
    return None if has_import == has_export else has_export


def _counted_in(items: list[Item]) -> set[str]:
    return {
        value
        for item in items
        # The whole home's meter is only shown, and enters no sum.
        if item.get("type") != "home"
        for key, value in item.items()
        if value and key.startswith(("stat_energy_", _CONSUMPTION))
    }


def _some(item: Item, keys: Iterable[str]) -> Item:
    return {key: item[key] for key in keys if item.get(key) is not None}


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
        self, preferences: Mapping[str, Any], meter: MeterIds, kept: Kept | None = None
    ) -> None:
        """Copy the preferences, and what the meter's earlier roles have left."""
        self.sources: list[Item] = deepcopy(preferences["energy_sources"])
        self.devices: list[Item] = deepcopy(preferences["device_consumption"])
        # Prices that the owner gave for a sensor, and that a statistic cannot take.
        self.lost_prices: list[object] = []
        self.kept = kept or Kept()
        # The ids whose place another has taken.
        self.replaced: set[str] = set()
        # Whether its source has no live power, because the sensor is disabled.
        self.lacks_power = False
        self._meter = meter
        self._imported, self._exported = meter.imported, meter.exported
        self._directions = {one.energy: one for one in (meter.imported, meter.exported)}
        self._powers = set(filter(None, meter.powers))

    @property
    def preferences(self) -> dict[str, list[Item]]:
        """Return the result."""
        return {"energy_sources": self.sources, "device_consumption": self.devices}

    def apply(self, role: Role | None) -> None:
        """Count the meter once: in the given role, or else where it is now."""
        others = self.devices if role is Role.DEVICE else self.sources
        if role and _counted_in(others) & self._imported.parts:
            raise InvalidInputError("counted_by_period", meter=self._meter.name)
        self._replace_sensors()
        may_leave = self._meter.takes_over or self.kept.solar is None
        given = {}
        if role in (Role.GRID, Role.DEVICE) and may_leave:
            given = self._leave_solar()
        self._check_others(role)
        if role is Role.SOLAR:
            self._move_to_solar()
        elif role is Role.DEVICE:
            self._move_to_devices(given)
        elif role is Role.GRID or self._grid_with(self._imported):
            self._move_to_grid(given)
        self.set_costs()
        self._drop_repeats()
        if role:
            self._set_power(role)

    def _check_others(self, role: Role | None) -> None:
        """Raise if a source that stays as it is would count the same energy."""
        imported, exported = self._imported, self._exported
        left = {imported.replaces, exported.replaces} & _counted_in(self.sources)
        if role is Role.SOLAR:
            staying = [s for s in self.sources if s["type"] not in ("grid", "solar")]
            is_counted = self._meter.generated.is_among(_counted_in(staying))
        elif role:
            is_elsewhere = self._is_source(imported) and not self._grid_with(imported)
            is_counted = is_elsewhere or imported.replaces in left
        else:
            is_counted = bool(left)
        if is_counted:
            raise InvalidInputError("other_energy_source", meter=self._meter.name)

    @property
    def _grids(self) -> list[Item]:
        return [source for source in self.sources if source["type"] == "grid"]

    def _grid_with(self, direction: Direction) -> Item | None:
        return next((s for s in self._grids if direction.energy in s.values()), None)

    def _is_source(self, direction: Direction) -> bool:
        return direction.is_among(_counted_in(self.sources))

    def _replace_sensors(self) -> None:
        new_ids = {
            d.replaces: d.energy for d in self._directions.values() if d.replaces
        }
        for item in filter(_is_editable, (*self.sources, *self.devices)):
            for key in (*_COUNTED, _PARENT):
                if item.get(key) in new_ids:
                    self.replaced.add(item[key])
                    item[key] = new_ids[item[key]]

    def _move_to_grid(self, given: Item) -> None:
        imported, exported = self._imported, self._exported
        given = given | self._leave_devices({imported.energy})
        if not (grid := self._grid_with(imported)):
            grid = self._grid_with(exported)
            if not grid or grid.get(_FROM.energy):
                grid = {"type": "grid", **_TO.empty, "cost_adjustment_day": 0.0}
                self.sources.append(grid)
            grid.update(_FROM.empty | {_FROM.energy: imported.energy})
            self._hand_to_grid(grid, given)
        if not grid.get(_TO.energy) and not self._is_source(exported):
            grid[_TO.energy] = exported.energy

    def _hand_to_grid(self, grid: Item, given: Item) -> None:
        """Give a new grid source what the last role had, or the source before it."""
        spare = self.kept.grid
        given = spare | given
        if given.get(_RATE) != spare.get(_RATE):
            given.pop(_POWER, None)
        grid.update({key: given[key] for key in given if grid.get(key) is None})
        self.kept = replace(self.kept, grid={})

    def _move_to_devices(self, given: Item) -> None:
        energy = self._imported.energy
        device = next((d for d in self.devices if d[_CONSUMPTION] == energy), None)
        if not device:
            self.devices.append(device := {_CONSUMPTION: energy})
        if self._grid_with(self._imported) or self._meter.takes_over:
            given = given | self._leave_grid()
        if self._meter.parent:
            given = given | {_PARENT: self._meter.parent}
        device.update(given | device)

    def _move_to_solar(self) -> None:
        energy = self._meter.generated.energy
        from_grid = self._leave_grid()
        given = from_grid | self._leave_devices(self._directions.keys())
        if self._meter.generates_as_export and (rate := given.pop(_RATE, None)):
            # Its sign is wrong here.
            self.kept = replace(self.kept, grid={_RATE: rate} | self.kept.grid)
        own = sorted(self._solars, key=lambda source: source[_FROM.energy] != energy)
        if not own:
            self.sources.append(solar := {"type": "solar", **(self.kept.solar or {})})
            own = [solar]
        self._drop(own[1:])
        own[0].update(given | own[0] | {_FROM.energy: energy})
        self.kept = replace(self.kept, solar=None)

    @property
    def _solars(self) -> list[Item]:
        return [
            source
            for source in self.sources
            if source["type"] == "solar" and source[_FROM.energy] in self._directions
        ]

    def _leave_solar(self) -> Item:
        """Take the meter out of the solar sources; return what goes along with it."""
        own = self._solars
        self._drop(own)
        if not own:
            self.kept = replace(self.kept, solar=self.kept.solar or {})
            return {}
        # Only a generation that is imported has the sign of the other roles.
        is_import = own[0][_FROM.energy] == self._imported.energy
        given = _some(own[0], _OF_ALL_ROLES if is_import else ["name"])
        left = own[0].keys() - {"type", _FROM.energy, *given}
        self.kept = replace(self.kept, solar=_some(own[0], left))
        return given

    def _leave_devices(self, energies: Container[str]) -> Item:
        """Take the meter out of the devices; return what goes along with it."""
        own = [device for device in self.devices if device[_CONSUMPTION] in energies]
        self.devices = [device for device in self.devices if device not in own]
        for device in self.devices:
            if device.get(_PARENT, "") in energies:
                del device[_PARENT]
        return _some(own[0], _OF_ALL_ROLES) if own else {}

    def _leave_grid(self) -> Item:
        """Take the meter out of the grid sources; return what goes along with it."""
        if not (sides := self._own_sides()):
            return {}
        own = self._grid_with(self._imported) or sides[0][0]
        spare, given = dict[str, Any](), {}
        for grid, side, direction in sides:
            keys = side.prices if _has_own_cost(grid, side, direction) else side.money
            spare |= _some(grid, keys)
            self._clear(grid, side)
        if not _counted_in([own]):
            self._drop([own])
            # From any other power_config the dashboard makes a sensor, for a grid only.
            is_plain = own.get(_POWER, {}).keys() <= {_RATE}
            given = _some(own, _OF_ALL_ROLES if is_plain else ["name"])
            if _POWER in own:
                spare |= _some(own, (_POWER, _RATE))
        self.kept = replace(self.kept, grid=spare)
        return given

    def _set_power(self, role: Role) -> None:
        """Give the meter's source its live power, unless the owner has chosen one."""
        if role is Role.GRID:
            own, is_inverted = self._grid_with(self._imported), False
            # The owner may have given the power a source of its own.
            is_shown = any(map(self._has_own_power, self._grids))
        else:
            own = next(iter(self._solars), None) if role is Role.SOLAR else None
            is_inverted, is_shown = self._meter.generates_as_export, False
            for grid in filter(self._has_own_power, self._grids):
                grid.pop(_RATE, None)
                grid.pop(_POWER, None)
                self._drop([] if _counted_in([grid]) else [grid])
        if not own or is_shown or _POWER in own:
            return
        if own.get(_RATE) in self._powers:
            del own[_RATE]
        if (power := self._meter.powers[is_inverted]) and _RATE not in own:
            self.lacks_power = power in self._meter.disabled
            own.update({} if self.lacks_power else {_RATE: power})

    def _has_own_power(self, grid: Item) -> bool:
        return not self._powers.isdisjoint(
            (grid.get(_RATE), *grid.get(_POWER, {}).values())
        )

    def _drop(self, sources: list[Item]) -> None:
        dropped = set(map(id, sources))
        self.sources = [source for source in self.sources if id(source) not in dropped]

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
            self._drop([grid])
