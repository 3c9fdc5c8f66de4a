"""Tariffs, and the hours that a change reprices, in the owner's words."""

from collections.abc import Sequence
from datetime import time

from ..billing.prices import NO_PRICE, DatedTariff, Period, Tariff, repriced
from ..timeline.span import DAWN, DUSK, hour_of
from .wording import Wording


def listed(tariffs: Sequence[DatedTariff], wording: Wording) -> str:
    """Return a list in Markdown."""
    lines = [f"- {line}" for line in described(tariffs, wording)]
    return "\n".join(lines) or wording("no_tariffs")


def described(tariffs: Sequence[DatedTariff], wording: Wording) -> list[str]:
    """Return a line for each tariff, with its dates and prices."""
    edges = [DAWN, *(dated.since for dated in tariffs[1:]), DUSK]
    return [
        f"{_times(range(start, end), wording)}: {_prices(dated.tariff, wording)}"
        for dated, start, end in zip(tariffs, edges, edges[1:], strict=False)
    ]


def effect(
    old: Sequence[DatedTariff], new: Sequence[DatedTariff], now: float, wording: Wording
) -> str:
    """Say which hours a change prices again."""
    if not (ranges := repriced(old, new)):
        return wording("reprices_nothing")
    key = "reprices_past" if ranges[0].start < hour_of(now) else "reprices_future"
    return wording(key, times="; ".join(_times(within, wording) for within in ranges))


def _times(within: range, wording: Wording) -> str:
    """Name a range that can be open at either end."""
    has_start, has_end = within.start > DAWN, within.stop < DUSK
    key = {
        (False, False): "times_all",
        (False, True): "times_until",
        (True, False): "times_from",
        (True, True): "times_between",
    }[has_start, has_end]
    start, end = (_moment(edge, wording) for edge in (within.start, within.stop))
    return wording(key, start=start, end=end)


def _moment(moment: int, wording: Wording) -> str:
    local = wording.local(moment)
    return wording.day(local) if local.time() == time() else wording.moment(moment)


def _prices(tariff: Tariff, wording: Wording) -> str:
    if tariff is NO_PRICE:
        return wording("no_price")
    keys = {period: f"price_{period}" for period in tariff.periods[::-1]}
    keys = keys if tariff.has_periods else {Period.OFF_PEAK: "price_flat"}
    prices = {
        key: round(sum(tariff.parts(p).values()), 9) for p, key in keys.items()
    } | {
        "price_surcharge": tariff.surcharge or None,
        "price_export": tariff.export_price,
        "price_demand": tariff.demand_price,
        "price_peak_demand": tariff.peak_demand_price,
    }
    has_taxes = tariff.with_taxes(1) != 1
    return "; ".join(
        wording(key, price=wording.price(price), start=tariff.peak_start)
        for key, price in prices.items()
        if price is not None
    ) + (f"; {wording('plus_taxes')}" if has_taxes else "")
