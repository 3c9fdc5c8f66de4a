"""What a split hands out: a statement for each share, and one CSV of them all."""

from collections import Counter
from collections.abc import Iterator, Mapping
import csv
from datetime import date, timedelta
import io
from typing import Any

from ..billing.prices import Period
from ..billing.shares import COMMON, DIFFERENCE, Basis
from ..history.archive.stored_bills import StoredSplit, cycle_of
from ..history.outputs.csv_file import Dialect
from ..presentation.wording import Wording
from .bill_record import say_notes
from .pages import Heading, template

type Share = Mapping[str, Any]

_UNITS = {Basis.USE: "kWh", Basis.DEMAND: "kW"}
# A spreadsheet would run a cell that begins with one of these.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_AMOUNTS = {
    Basis.USE: "energy_amount",
    Basis.DEMAND: "demand_amount",
    COMMON: "common_amount",
    Basis.SHARE: "fixed_amount",
    DIFFERENCE: "difference_amount",
}
_COLUMNS = (
    *("name", "serial_number", "first_day", "last_day", "share"),
    *("first_reading [kWh]", "last_reading [kWh]", "energy [kWh]"),
    *(f"{period} [kWh]" for period in Period),
    *_AMOUNTS.values(),
    "amount",
)


def name_of(share: Share, say: Wording) -> str:
    """Return who pays."""
    return say("vacant", name=share["name"]) if share["vacant"] else share["name"]


def statement(
    share: Share,
    split: StoredSplit,
    bill: Mapping[str, Any],
    heading: Heading,
    say: Wording,
) -> str:
    """Return a page that shows one share, and of the others only their sum."""
    days, cycle = cycle_of(share).days, cycle_of(bill).days
    rows = [
        {
            "label": bill["lines"][part["source"]]["label"]
            if isinstance(part["source"], int)
            else say(f"part_{part['source']}"),
            "how": _how(part, say),
            "amount": part["amount"],
        }
        for part in share["parts"]
        if part["shared"]
    ]
    return template("statement").render(
        say=say,
        heading=heading,
        name=name_of(share, say),
        share=share,
        split=split,
        bill=bill,
        range=say("range", start=say.day(days[0]), end=say.day(days[-1])),
        own_days=len(days),
        cycle_days=len(cycle),
        rows=rows,
        days={day: share["days"].get(str(day)) for day in days},
        notes=say_notes(share["notes"], say),
    )


def _how(part: Mapping[str, Any], say: Wording) -> str:
    own, whole, basis = part["own"], part["whole"], part["basis"]
    if basis == Basis.AMOUNT:
        ratio = f"{say.money(own)} / {say.money(whole)}"
    else:
        numbers = (say.number(round(value, 2)) for value in (own, whole))
        ratio = f"{' / '.join(numbers)} {_UNITS.get(basis) or say('shares')}"
    text = f"{say.money(part['shared'])} \N{MULTIPLICATION SIGN} {ratio}"
    if whole and basis in _UNITS:
        text += f" ({say.price(round(part['shared'] / whole, 5))}/{_UNITS[basis]})"
    return text


def shares_csv(split: StoredSplit, dialect: Dialect, say: Wording) -> str:
    """Return a row for each share."""

    def cell(value: object) -> object:
        if isinstance(value, float):
            return f"{round(value, 3):.15g}".replace(".", dialect.decimal_mark)
        is_formula = isinstance(value, str) and value.startswith(_FORMULA_STARTS)
        return f"'{value}" if is_formula else value

    text = io.StringIO()
    rows = (map(cell, _row(share, say)) for share in split["shares"])
    csv.writer(text, delimiter=dialect.delimiter).writerows([_COLUMNS, *rows])
    return text.getvalue()


def _row(share: Share, say: Wording) -> Iterator[object]:
    readings, amounts = share["readings"], Counter[str]()
    for part in share["parts"]:
        amounts[_AMOUNTS.get(part["source"]) or _AMOUNTS[part["basis"]]] += part[
            "amount"
        ]
    yield name_of(share, say)
    yield " ".join(str(serial_number) for serial_number, *_ in readings)
    yield date.fromisoformat(share["previous_reading"]) + timedelta(days=1)
    yield from (share["reading"], share["share"])
    values = [value for _, *ends in readings for _, value in ends] or [None]
    yield from (values[0], values[-1])
    yield share["energy"]
    yield from (share["periods"][period] for period in Period)
    yield from (float(amounts[column]) for column in _AMOUNTS.values())
    yield share["amount"]
