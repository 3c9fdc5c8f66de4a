"""What each change does to a list of tariffs. A tariff that is new has the id 0."""

from collections.abc import Sequence
from itertools import dropwhile
from typing import NamedTuple

from ..timeline.span import DAWN, HOUR, MINUTE, hour_of
from .prices import NO_PRICE, DatedTariff, Tariff, in_force

type Tariffs = Sequence[DatedTariff]


class PriceOption(NamedTuple):
    """The energy_price option, its entry, and its last price with its time."""

    price: float | None = None
    entry_id: str | None = None
    last_price: float | None = None
    priced_at: float = DAWN


def added(known: Tariffs, tariff: Tariff, since: int | None, now: float) -> Tariffs:
    """Add a tariff, in the place of any that begins at the same moment."""
    if since is None:
        since = int(now) if known else DAWN
    # An option that has just been emptied has made way for this tariff.
    following = next((one for one in known if one.since > since), None)
    ends = [
        dated
        for dated in known
        if dated.tariff is NO_PRICE
        and (
            hour_of(since) <= dated.since <= since
            or (dated is following and now - dated.since <= HOUR + MINUTE)
        )
    ]
    others = [dated for dated in known if dated.since != since and dated not in ends]
    return _in_order([*others, DatedTariff(0, since, tariff)])


def corrected(known: Tariffs, new: DatedTariff) -> Tariffs:
    """Give a tariff other terms, or another start."""
    return _in_order([new, *(dated for dated in known if dated.id != new.id)])


def removed(known: Tariffs, number: int) -> Tariffs:
    """Remove a tariff. If it was the first, the next covers all history."""
    left = _in_order([dated for dated in known if dated.id != number])
    if left and known[0].id == number:
        left[0] = left[0]._replace(since=DAWN)
    return left


def with_option(
    known: Tariffs, old: PriceOption, price: float | None, now: float
) -> Tariffs:
    """Follow a change of the energy_price option, which is a flat tariff."""
    if not (current := in_force(known, now)):
        return [] if price is None else added([], Tariff(price), None, now)
    # Emptying the option ends its own price, and not a tariff that has replaced it.
    if current.tariff.is_detailed or (
        price is None and current.tariff != flat(old.price)
    ):
        return known
    if price is not None and now - old.priced_at < HOUR:
        # A correction, also if the option was emptied on the way.
        left = removed(known, current.id) if current.tariff is NO_PRICE else known
        mistaken = in_force(left, now)
        if mistaken and mistaken.tariff == flat(old.last_price):
            return corrected(left, mistaken._replace(tariff=Tariff(price)))
    since = int(now) if current.since > hour_of(now) else hour_of(now)
    return added(known, flat(price), since, now)


def flat(price: float | None) -> Tariff:
    """Return the tariff that a value of the energy_price option stands for."""
    return NO_PRICE if price is None else Tariff(price)


def _in_order(tariffs: Tariffs) -> list[DatedTariff]:
    """Sort them. Before the first price there is none to end."""
    ordered = sorted(tariffs, key=lambda dated: dated.since)
    return list(dropwhile(lambda dated: dated.tariff is NO_PRICE, ordered))
