"""What each change does to a list of tariffs. A tariff that is new has the id 0."""

from collections.abc import Sequence
from itertools import dropwhile
from typing import NamedTuple

from ..timeline.span import DAWN, HOUR, hour_of
from .prices import NO_PRICE, DatedTariff, Tariff, in_force

type Tariffs = Sequence[DatedTariff]


class PriceOption(NamedTuple):
    """The energy_price option, whose entry it is of, and when it took this value."""

    price: float | None = None
    entry_id: str | None = None
    changed_at: float = DAWN


def added(known: Tariffs, tariff: Tariff, since: int | None, now: float) -> Tariffs:
    """Add a tariff, in the place of any that begins at the same moment."""
    if since is None:
        since = int(now) if known else DAWN
    # An emptied option ends its own price, and not one that is given for the time
    # between the two. Where another price follows that one, it still ends.
    following = next((one for one in known if one.since > since), None)
    ends = [
        dated
        for dated in known
        if dated.tariff is NO_PRICE
        and (dated is following or hour_of(since) <= dated.since <= since)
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


def with_option(known: Tariffs, old: PriceOption, new: PriceOption) -> Tariffs:
    """Follow a change of the energy_price option, which is a flat tariff."""
    now = new.changed_at
    if not (current := in_force(known, now)):
        return [] if new.price is None else added([], Tariff(new.price), None, now)
    is_its_own = current.tariff == flat(old.price)
    # Emptying the option ends its own price, and not a tariff that has replaced it.
    if current.tariff.has_periods or (new.price is None and not is_its_own):
        return known
    if is_its_own and new.price is not None and now - old.changed_at < HOUR:
        return corrected(known, current._replace(tariff=flat(new.price)))
    since = int(now) if current.since > hour_of(now) else hour_of(now)
    return added(known, flat(new.price), since, now)


def flat(price: float | None) -> Tariff:
    """Return the tariff that a value of the energy_price option stands for."""
    return NO_PRICE if price is None else Tariff(price)


def _in_order(tariffs: Tariffs) -> list[DatedTariff]:
    """Sort them. Before the first price there is none to end."""
    ordered = sorted(tariffs, key=lambda dated: dated.since)
    return list(dropwhile(lambda dated: dated.tariff is NO_PRICE, ordered))
