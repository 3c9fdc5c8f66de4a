"""Net metering, by Lei 14.300 and REN 1.000, art. 655-G to 655-L.

Export is set against its own period's import, then against the other periods', and
only then are older credits used, oldest first. Between periods a kWh counts by the
ratio of their TEs. Compensation stops where the bill would fall below its minimum.

With 426 kWh in, 278 out, 1,441 of credit and a minimum of 50, 376 are compensated:
the 278, and 98 of the credit, which leaves 1,343.
"""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from .cycles import month_number
from .prices import Period
from .terms import ZERO, Terms, total

_MONTHS_KEPT = 60
_WATT_HOUR = Decimal("0.001")


class Credit(NamedTuple):
    """Some kWh that were exported in one period of the bill of one month."""

    month: int
    period: Period
    energy: Decimal


class Settlement(NamedTuple):
    """The kWh that are compensated in each period, and what becomes of the credits."""

    compensated: dict[Period, Decimal]
    left: list[Credit]
    lapsed: Decimal


def settle(
    terms: Terms,
    imported: Mapping[Period, Decimal],
    exported: Mapping[Period, Decimal],
    held: Iterable[Credit],
    room: Decimal,
) -> Settlement:
    """Compensate no more than lowers the bill by `room`, which is without taxes."""
    month, held = month_number(terms.cycle.reading), sorted(held)
    old = [credit for credit in held if month - credit.month <= _MONTHS_KEPT]
    new = [Credit(month, period, energy) for period, energy in exported.items()]
    left = [*old, *new]
    compensated = dict.fromkeys(imported, ZERO)
    savings = {period: terms.price(period) - terms.fio_b_charge for period in imported}
    tes = {period: next(iter(terms.parts(period).values())) for period in Period}

    for group in (range(len(old), len(left)), *([n] for n in range(len(old)))):
        uses = [(index, period) for index in group for period in imported]
        for index, period in sorted(
            uses, key=lambda use: left[use[0]].period != use[1]
        ):
            credit = left[index]
            rate = tes[credit.period] / tes[period] if all(tes.values()) else Decimal(1)
            used = min(credit.energy * rate, imported[period] - compensated[period])
            if savings[period] > 0:
                used = max(ZERO, min(used, room / savings[period]))
            compensated[period] += used
            left[index] = credit._replace(energy=credit.energy - used / rate)
            room -= used * savings[period]

    kept = (one._replace(energy=one.energy.quantize(_WATT_HOUR)) for one in left)
    return Settlement(
        {period: used.quantize(_WATT_HOUR) for period, used in compensated.items()},
        [credit for credit in kept if credit.energy > 0],
        total(credit.energy for credit in held if credit not in old),
    )
