"""Puts ANEEL's prices together into what applies from each day."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from .cells import word
from .rows import Price


class Span(NamedTuple):
    """Some terms, from a first day through a last."""

    start: date
    end: date
    terms: dict[str, float]


@dataclass(frozen=True)
class Spans:
    """The spans of one kind of tariff, by their starts. They may overlap."""

    whole: Sequence[Span]
    # The starts of those that lack a term, or give it two values.
    broken: Sequence[date]

    @classmethod
    def of(
        cls,
        prices: Iterable[Price],
        subgroup: str,
        modality: str,
        terms: Collection[str],
    ) -> Spans:
        """Gather some terms of one subgroup and modality."""
        values: dict[tuple[date, date], set[tuple[str, float]]] = {}
        for price in prices:
            if price[:2] == (word(subgroup), modality):
                found = values.setdefault((price.start, price.end), set())
                if price.term in terms:
                    found.add((price.term, round(float(price.value), 8)))
        whole, broken = [], []
        for (start, end), found in sorted(values.items()):
            if len(found) == len(dict(found)) == len(terms):
                whole.append(Span(start, end, dict(sorted(found))))
            else:
                broken.append(start)
        return cls(whole, broken)

    def on(self, day: date) -> dict[str, float]:
        """Return a day's terms, if any. Of spans that overlap, the latest wins."""
        covering = (one for one in reversed(self.whole) if one.start <= day <= one.end)
        return next((one.terms for one in covering), {})

    def changes(self) -> set[date]:
        """Return the days on which a span begins, or goes on after one within it."""
        after = {one.end + timedelta(days=1) for one in self.whole}
        return {one.start for one in self.whole} | set(filter(self.on, after))
