"""The readings that a new owner sees, by how the meter is wired."""

from ..device.poller import CLOCK_DRIFT

_ALWAYS = {
    "active_power",
    "reactive_power",
    "apparent_power",
    "power_factor",
    "frequency_l1",
    "active_energy_import",
    "active_energy_export",
    "reactive_energy_import",
    "reactive_energy_export",
    "output_1",
    "output_2",
    "problem",
    CLOCK_DRIFT,
}


def _phases(count: int, *names: str) -> set[str]:
    return {f"{name}_l{phase + 1}" for name in names for phase in range(count)}


_BY_CONNECTION: dict[object, set[str]] = {
    "star": _phases(3, "voltage", "current", "active_power"),
    "two_phase": _phases(2, "voltage", "current", "active_power") | {"voltage_l1_l2"},
    "single_phase": _phases(1, "voltage", "current"),
    "balanced_star": _phases(1, "voltage", "current") | {"voltage", "current"},
    "delta": _phases(3, "current")
    | {"voltage_l1_l2", "voltage_l2_l3", "voltage_l3_l1"},
}


def default_keys(connection_type: object) -> frozenset[str]:
    """Return the keys that are enabled by default. An unknown wiring gets a star's."""
    return frozenset(
        _ALWAYS | _BY_CONNECTION.get(connection_type, _BY_CONNECTION["star"])
    )
