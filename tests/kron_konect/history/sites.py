"""A building whose meters have logged September 2026, with loads to work by hand."""

from datetime import datetime, timedelta
import html
from pathlib import Path
import re

from homeassistant.helpers import device_registry as dr

from .bills import month
from .support import ENERGY, log
from .weeks import DAY, HOUR

# It has 720 hours, and 21 working days.
SEPTEMBER, START = month(9, 2026), datetime(2026, 9, 1)
MAIN = 21000


async def meter(build, number, kilowatts, name=None, *, keys=(ENERGY,), **when):
    """Add a meter that has logged a load, or one for each key: kW, or a function."""
    start, step = when.get("start", START), when.get("step", HOUR)
    clock = {"now": when["now"]} if "now" in when else {}
    rig = await build(serial_number=MAIN + number, quantities=list(keys), **clock)
    rows = [(0,) * len(keys)]
    for n in range((when.get("end", START + 30 * DAY) - start) // step):
        loads = kilowatts(start + n * step) if callable(kilowatts) else kilowatts
        loads = loads if isinstance(loads, tuple) else (loads,)
        pairs = zip(rows[-1], loads, strict=True)
        rows.append(tuple(before + load * (step / HOUR) for before, load in pairs))
    gap = when.get("gap", (start, start))
    for n, row in enumerate(rows):
        if not gap[0] < (time := start + n * step) < gap[1]:
            log(rig, row, start=time, minutes=step // timedelta(minutes=1))
    await rig.add()
    if name:
        dr.async_get(rig.hass).async_update_device(rig.device.id, name_by_user=name)
    return rig


def member(rig, role="tenant", **fields):
    return {"device_id": rig.device.id, "role": role, **fields}


async def members(main):
    return (await main.act("get_site"))["members"]


def text(share):
    """What a share's statement says."""
    page = re.sub(
        r"(?s)<style>.*</style>|<[^>]*>", " ", Path(share["path"]).read_text()
    )
    return " ".join(html.unescape(page).split())
