"""The demo's two customers with bills: a building with tenants, and a solar home."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from power_lab.simulators.konect.register_map import (
    ACTIVE_DEMAND,
    ENERGIES,
    PEAK_ACTIVE_DEMAND,
)

_VOLTAGES = (30011, 30013, 30015)


@dataclass(frozen=True)
class Customer:
    """A meter, what is behind it, and what its distributor charges."""

    key: str
    name: str
    serial_number: int
    load_watts: float
    solar_watts: float
    # The minutes between records. Fewer records make the demo's first start shorter.
    interval: int
    terms: Mapping[str, Any]
    # The quantities on the paper bills from before the meter's memory, oldest first.
    papers: tuple[Mapping[str, float], ...]
    logged: tuple[int, ...] = (*ENERGIES, ACTIVE_DEMAND, PEAK_ACTIVE_DEMAND, *_VOLTAGES)


@dataclass(frozen=True, kw_only=True)
class Submeter(Customer):
    """A meter behind a customer's. It has no bill of its own."""

    main: Customer
    # Its fields in set_site.
    member: Mapping[str, Any]
    terms: Mapping[str, Any] = field(default_factory=dict)
    papers: tuple[Mapping[str, float], ...] = ()
    logged: tuple[int, ...] = (30201, 30205)


CUSTOMERS = (
    Customer(
        "building",
        "Group A building",
        21001,
        load_watts=90_000,
        solar_watts=0,
        interval=15,
        # Copel's green tariff of March 2023, on a contract that is too small.
        terms={
            "te": 0.24720,
            "tusd": 0.11085,
            "peak_te": 0.38808,
            "peak_tusd": 1.02746,
            "peak_start": "18:00",
            "contracted_demand": 130,
            "demand_price": 17.58,
            "reactive_price": 0.25859,
            "icms": 18,
            "pis": 0.95,
            "cofins": 4.38,
            "lighting": 115.01,
        },
        papers=(
            {"peak": 6810, "off_peak": 35120, "demand": 127.4, "reactive_excess": 0},
            {"peak": 7420, "off_peak": 36980, "demand": 146.2, "reactive_excess": 12},
            {"peak": 7150, "off_peak": 36240, "demand": 151.8, "reactive_excess": 31},
        ),
    ),
    Customer(
        "solar_home",
        "Solar home",
        21002,
        load_watts=900,
        solar_watts=3400,
        interval=60,
        # RGE's conventional tariff of May 2023, for a two-phase connection.
        terms={
            "te": 0.26162,
            "tusd": 0.43754,
            "icms": 17,
            "pis": 0.91,
            "cofins": 4.15,
            "minimum": 50,
            "lighting": 8.94,
            "reading_day": 15,
            "net_metering": "gd1",
            "credit_refunds_icms": "te",
        },
        papers=(
            {"import": 284, "export": 331, "credit": 420},
            {"import": 301, "export": 296},
            {"import": 276, "export": 348},
        ),
    ),
)
_BUILDING, _HOME = CUSTOMERS
SUBMETERS = (
    *(
        Submeter(
            f"shop_{number}",
            f"Shop {number}",
            21010 + number,
            load_watts=watts,
            solar_watts=0,
            interval=15,
            main=_BUILDING,
            member={"role": "tenant", "name": name, "share": floor_area},
        )
        for number, name, watts, floor_area in (
            (1, "Mercado", 41_000, 620),
            (2, "Padaria", 23_000, 180),
            (3, "Farmácia", 12_000, 140),
        )
    ),
    Submeter(
        "inverter",
        "Solar home's inverter",
        21020,
        load_watts=0,
        solar_watts=_HOME.solar_watts,
        interval=_HOME.interval,
        main=_HOME,
        member={"role": "solar"},
    ),
)
