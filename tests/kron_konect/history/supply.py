"""Logs whose weeks and interruptions can be worked out by hand."""

from datetime import datetime, timedelta

from homeassistant.util import dt as dt_util

from .weeks import DAY, MONDAY, summary

MINUTE = timedelta(minutes=1)


def at(text):
    """A time on MONDAY, such as 14:20."""
    return datetime.fromisoformat(f"{MONDAY:%F} {text}")


def log_mains(rig, cuts=(), stops=(), *, start=MONDAY, span=DAY, total=100, kw=1):
    """Log as a meter would that the mains power, at 127 V and a steady load."""
    logger, time = rig.meter.logger, start
    while time <= start + span:
        off = sum((max(min(time, b), a) - a for a, b in cuts), timedelta())
        used = total + kw * (time - start - off) / (60 * MINUTE)
        if not any(a <= time < b for a, b in (*cuts, *stops)):
            logger.log(time, [used if n == 30201 else 127 for n in logger.quantities])
        time += logger.interval * MINUTE


async def outages(rig, start=MONDAY, span=DAY):
    return (await summary(rig, start, span))["outages"]


def clock(one):
    """The times of day at which something starts and ends."""
    return one["start"][11:19], one["end"][11:19]


def cuts(found):
    return [clock(one) for one in found["interruptions"]]


def reasons(found):
    return [one["reason"] for one in found["uncertain"]]


def figures(found):
    return found["dic"], found["fic"], found["dmic"]


async def events(rig, start=MONDAY, span=DAY):
    entity_id = rig.entity_id("supply_events")
    response = await rig.hass.services.async_call(
        "calendar",
        "get_events",
        {
            "entity_id": entity_id,
            "start_date_time": dt_util.as_local(start),
            "duration": span,
        },
        blocking=True,
        return_response=True,
    )
    return response[entity_id]["events"]
