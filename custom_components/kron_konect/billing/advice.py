"""What the past cycles say about the contract and the modality."""

from collections.abc import Sequence
from decimal import Decimal
from math import ceil, floor

from .bill import TOLERANCE, demand_lines
from .terms import Taxes, total

# In kW (REN 1.000, art. 148).
LEAST_CONTRACT = 30


def demand_cost(
    demands: Sequence[Decimal], contract: Decimal, price: Decimal, taxes: Taxes
) -> Decimal:
    """Return what some months' demands cost under a contract."""
    return total(
        line.amount
        for demand in demands
        for line in demand_lines(demand, contract, price, taxes)
    )


def best_contract(demands: Sequence[Decimal], price: Decimal, taxes: Taxes) -> int:
    """Return the cheapest whole contract, and of equals the one with most room.

    The cost is a straight line but where a month meets the contract or its tolerance,
    so only the whole numbers next to those points need to be tried.
    """
    corners = (point for demand in demands for point in (demand, demand / TOLERANCE))
    tried = {max(LEAST_CONTRACT, whole(c)) for c in corners for whole in (floor, ceil)}
    return min(
        tried, key=lambda kw: (demand_cost(demands, Decimal(kw), price, taxes), -kw)
    )
