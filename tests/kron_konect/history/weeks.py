"""Weeks whose costs can be worked out by hand."""

from datetime import datetime, timedelta

from .support import log

# A Monday, in a week without a holiday.
MONDAY = datetime(2026, 3, 2)
HOUR, DAY, WEEK = timedelta(hours=1), timedelta(days=1), timedelta(days=7)
BRANCA = {
    "price": 0.66447,
    "shoulder_price": 1.05341,
    "peak_price": 1.62479,
    "peak_start": "18:00",
}


def log_one_kilowatt(rig, start=MONDAY, span=WEEK):
    quarters = span // timedelta(minutes=15)
    log(rig, *(100 + n / 4 for n in range(quarters + 1)), start=start)


async def summary(rig, start=MONDAY, span=WEEK, **data):
    return await rig.act("get_summary", start=start, end=start + span, **data)


def periods(response):
    return [response["energy"][name] for name in ("off_peak", "shoulder", "peak")]
