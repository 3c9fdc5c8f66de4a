"""What an import does to a list of tariffs."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, tzinfo
from typing import Any

from ..billing.prices import MODALITY_PRICES, NO_PRICE, DatedTariff, Tariff, in_force
from ..billing.tariff_edits import Tariffs
from ..timeline.span import DAWN
from ..typed_input.tariffs import MODALITIES
from .spans import Spans

# The owner's terms that mean something only beside a price, by that price.
_ONLY_WITH = {
    "peak_te": ("peak_start", "peak_minutes"),
    "shoulder_te": ("shoulder_minutes", "shoulder_before", "shoulder_after"),
    "demand_price": ("contracted_demand", "reactive_price"),
    "peak_demand_price": ("peak_contracted_demand",),
}


@dataclass(frozen=True)
class Merge:
    """ANEEL's prices for one modality, and how to put them in the owner's tariffs."""

    modality: str
    prices: Spans
    twin: Spans
    fio_b: Spans
    # The TE of subgroup B1, which is the price of reactive excess.
    reactive: Spans
    zone: tzinfo
    # What the owner says now, for the tariffs that lack it.
    given: Mapping[str, Any]
    # Nothing before this time is changed.
    since: int = DAWN

    def __call__(self, known: Tariffs) -> list[DatedTariff]:
        """Cut the tariffs wherever ANEEL's change, and give each piece its prices."""
        ids = {dated.since: dated.id for dated in known}
        starts = {self.start_of(day) for day in self.prices.changes()}
        if self.since > min(starts):
            starts = {start for start in starts if start > self.since} | {self.since}
        merged: list[DatedTariff] = []
        for since in sorted({*ids, *starts}):
            old, day = in_force(known, since), self._day_of(since)
            if not self.covers(since):
                if old and since in ids:
                    merged.append(old)
                continue
            terms = self._terms(old.tariff if old else NO_PRICE, day, known)
            new = DatedTariff(ids.get(since, 0), since, Tariff.from_terms(terms))
            if new.id or not merged or merged[-1].tariff != new.tariff:
                merged.append(new)
        return merged

    def covers(self, moment: int) -> bool:
        """Return whether a tariff that begins at a time gets ANEEL's prices."""
        return moment >= self.since and bool(self.prices.on(self._day_of(moment)))

    def start_of(self, day: date) -> int:
        """Return the time at which a day's prices begin."""
        return int(datetime.combine(day, time(), self.zone).timestamp())

    def _day_of(self, moment: int) -> date:
        return datetime.fromtimestamp(moment, self.zone).date()

    def _terms(self, old: Tariff, day: date, known: Tariffs) -> dict[str, Any]:
        prices = self.prices.on(day)
        dropped = set(MODALITY_PRICES).union(
            *(terms for price, terms in _ONLY_WITH.items() if price not in prices)
        )
        terms = {k: v for k, v in old.terms().items() if k not in dropped} | prices
        for name in MODALITIES[self.modality].needs:
            # Else the newest that the owner has given, rather than a wrong cost.
            told = (getattr(dated.tariff, name) for dated in reversed(known))
            if (
                value := terms.get(name)
                or self.given.get(name)
                or next(filter(None, told), None)
            ):
                terms[name] = value
        if twin := self.twin.on(day):
            terms["other_prices"] = twin
        elif modality_of(old) != self.modality:
            terms.pop("other_prices", None)
        if terms.get("net_metering") == "gd2":
            # No distributor's is zero, so that stands for none.
            _fill(terms, "fio_b", self.fio_b, day, 0)
        if "demand_price" in prices:
            _fill(terms, "reactive_price", self.reactive, day)
        return terms


def modality_of(tariff: Tariff) -> str:
    """Return a tariff's modality, also while it lacks the peak's hours."""
    return "white" if tariff.shoulder_te is not None else tariff.modality


def _fill(
    terms: dict[str, Any], name: str, spans: Spans, day: date, *blanks: float
) -> None:
    """Give a term the day's value, unless the owner has typed one.

    A value that ANEEL has for another day was imported, and has been handed down.
    """
    published = {value for span in spans.whole for value in span.terms.values()}
    if terms.get(name) in (None, *blanks, *published) and (found := spans.on(day)):
        (terms[name],) = found.values()
