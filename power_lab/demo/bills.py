"""Adds the customers' meters, and closes their earlier bills. Both can be repeated."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

from power_lab.home_assistant import Client, Instance

from .customers import CUSTOMERS, SUBMETERS, Customer, Submeter
from .devices import HISTORY, Devices

_DOMAIN = "kron_konect"
# Once this file exists, a bill that the user reopens or a meter removed stays so.
_DONE = "demo_has_bills"


def are_closed(instance: Instance) -> bool:
    """Tell whether an earlier run came to the end of this."""
    return (instance.folder / _DONE).exists()


async def add_meters(client: Client, devices: Devices) -> dict[str, Customer]:
    """Add each customer's meter with its terms and site; return them by device id."""
    known = {
        device["serial_number"]: device["id"]
        for device in await client.command("config/device_registry/list")
    }
    added = {}
    for customer in (*CUSTOMERS, *SUBMETERS):
        if not (answers := devices.customer_answers.get(customer.serial_number)):
            continue
        device_id = known.get(str(customer.serial_number))
        if device_id is None:
            entry_id = await client.add_entry(_DOMAIN, *answers)
            device_id = await client.device_id(entry_id)
        await client.command(
            "config/device_registry/update",
            device_id=device_id,
            name_by_user=customer.name,
        )
        added[device_id] = customer
    mains = {key: each for key, each in added.items() if each.terms}
    for device_id, customer in mains.items():
        await client.call(
            f"{_DOMAIN}.set_tariff", device_id=device_id, **customer.terms
        )
        members = [
            {"device_id": key, **each.member}
            for key, each in added.items()
            if isinstance(each, Submeter) and each.main is customer
        ]
        await client.call(f"{_DOMAIN}.set_site", device_id=device_id, members=members)
    return mains


async def close(
    instance: Instance, client: Client, customers: Mapping[str, Customer]
) -> None:
    """Close the bills from before each meter's memory, by their paper figures."""
    for device_id, customer in customers.items():
        listed = await client.call(
            f"{_DOMAIN}.get_bills", return_response=True, device_id=device_id
        )
        cycles = zip(pairwise(_readings(customer)), customer.papers, strict=True)
        for (previous, reading), paper in list(cycles)[len(listed["bills"]) :]:
            await client.call(
                f"{_DOMAIN}.close_bill",
                return_response=True,
                device_id=device_id,
                previous_reading=previous.isoformat(),
                reading=reading.isoformat(),
                printed=paper,
            )
    (instance.folder / _DONE).touch()


def _readings(customer: Customer) -> list[date]:
    """Return the papers' readings. The last is the first that the memory holds."""
    day = (datetime.now(UTC) - HISTORY).date() + timedelta(days=1)
    while not _is_reading(customer, day):
        day += timedelta(days=1)
    found: list[date] = []
    while len(found) <= len(customer.papers):
        if _is_reading(customer, day):
            found.insert(0, day)
        day -= timedelta(days=1)
    return found


def _is_reading(customer: Customer, day: date) -> bool:
    if usual := customer.terms.get("reading_day"):
        return bool(day.day == usual)
    return (day + timedelta(days=1)).day == 1
