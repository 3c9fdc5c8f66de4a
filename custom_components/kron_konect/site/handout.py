"""Writes a split's files, and says where they are."""

from functools import partial
from typing import Any

from ..coordinator import KonectEntry
from ..documents.bill_record import as_response, say_notes
from ..documents.pages import File, heading_of, write_files
from ..documents.statements import name_of, shares_csv, statement
from ..history.archive.stored_bills import StoredBill, StoredSplit, cycle_of
from ..history.outputs.csv_file import DIALECTS
from ..presentation.wording import load_wording
from .members import device_id_of

_SHOWN = ("energy", "amount", "previous_reading", "reading", "vacant")


async def hand_out(
    entry: KonectEntry,
    bill: StoredBill,
    split: StoredSplit,
    csv_format: str | None,
    is_what_if: bool,
) -> dict[str, Any]:
    """Return the response of split_bill."""
    hass = entry.runtime_data.history.hass
    say = await load_wording(hass)
    heading = heading_of(hass, entry, cycle_of(bill).span(say.zone))
    # Where decimals have a comma, a spreadsheet expects semicolons.
    usual = next(d for d in DIALECTS.values() if d.decimal_mark == say.decimal_mark)
    dialect = DIALECTS[csv_format] if csv_format else usual
    shown: dict[str, Any] = as_response(bill, say) | {"is_what_if": is_what_if}
    shares = split["shares"]
    table = partial(shares_csv, split, dialect, say)
    (path, url), *statements = await write_files(
        hass,
        [
            File(str(entry.unique_id), table, ".csv", dialect.encoding),
            *(
                File(one["meter"], partial(statement, one, split, shown, heading, say))
                for one in shares
            ),
        ],
    )
    return {
        **{name: bill[name] for name in ("previous_reading", "reading", "currency")},
        **{name: split[name] for name in ("total", "common", "frozen")},
        "shares": [
            {
                "device_id": device_id_of(hass, share["meter"]),
                "name": name_of(share, say),
                **{name: share[name] for name in _SHOWN},
                "url": own_url,
                "path": str(own_path),
                "notes": say_notes(share["notes"], say),
            }
            for share, (own_path, own_url) in zip(shares, statements, strict=True)
        ],
        "url": url,
        "path": str(path),
        "notes": [*shown["notes"], *say_notes(split["notes"], say)],
    }
