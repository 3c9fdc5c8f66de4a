"""The actions on a meter's bills."""

from itertools import islice

from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.core import ServiceCall, SupportsResponse
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from ..billing.site import Role
from ..common.permissions import async_check_permission
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError
from ..documents.advising import advise
from ..documents.bill_record import as_response, plain, say_notes
from ..documents.bills import Bills, Request, today
from ..documents.report import write_bill
from ..helpers import Attempt, error_text
from ..presentation.wording import load_wording
from ..site.handout import hand_out
from ..site.members import device_id_of, submeters
from ..site.splitting import split
from ..typed_input.bills import parse_printed, parse_reading
from ..typed_input.tariffs import parse_what_if
from .action import Action, Response, value_of
from .history import FORMAT

_FIELDS: VolDictType = {
    vol.Optional(name): cv.match_all
    for name in ("previous_reading", "reading", "tariff", "printed")
}
_CYCLES_OFFERED = 25


async def _request(entry: KonectEntry, call: ServiceCall) -> Request:
    hass, data = call.hass, call.data
    return Request(
        parse_reading(hass, "previous_reading", data.get("previous_reading")),
        parse_reading(hass, "reading", data.get("reading")),
        parse_what_if(hass, data),
        parse_printed(hass, data.get("printed")),
        await submeters(entry, Role.SOLAR),
    )


async def _bills(entry: KonectEntry) -> Bills:
    await entry.runtime_data.history.tariffs.load()
    return entry.runtime_data.bills


async def _get_bill(entry: KonectEntry, call: ServiceCall) -> Response:
    bill = await (await _bills(entry)).get(await _request(entry, call))
    return as_response(bill, await load_wording(call.hass))


async def _print_bill(entry: KonectEntry, call: ServiceCall) -> Response:
    request = await _request(entry, call)
    bill = await (await _bills(entry)).get(request)
    shown = as_response(bill, await load_wording(call.hass))
    path, url = await write_bill(call.hass, entry, shown, request.tariff is not None)
    return {"path": str(path), "url": url}


async def _split_bill(entry: KonectEntry, call: ServiceCall) -> Response:
    hass, request = call.hass, await _request(entry, call)
    dialect = value_of(call, "format", FORMAT)
    bill = await (await _bills(entry)).get(request)
    if bill["closed"] and plain(request.printed).items() - bill["printed"].items():
        raise InvalidInputError("bill_is_closed")
    found = await split(
        entry, bill, request.tariff, accepts_gaps=call.data["accept_gaps"]
    )
    for share in found["shares"]:
        if device_id := device_id_of(hass, share["meter"]):
            await async_check_permission(call, device_id, POLICY_READ)
    return await hand_out(entry, bill, found, dialect, request.tariff is not None)


async def _close_bill(entry: KonectEntry, call: ServiceCall) -> Response:
    hass, request = call.hass, await _request(entry, call)
    bill = await (await _bills(entry)).close(request)
    say = await load_wording(hass)
    response = as_response(bill, say)
    # The bill stays closed: its credits must not wait for a tenant's records.
    with Attempt() as attempt:
        if await submeters(entry, Role.TENANT):
            found = await split(entry, bill, request.tariff)
            response["notes"] += say_notes(found["notes"], say)
    if attempt.error:
        cause = await error_text(hass, attempt.error)
        response["notes"].append(say("not_frozen", cause=cause))
    await entry.runtime_data.outlook.async_refresh()
    return response


async def _reopen_bill(entry: KonectEntry, call: ServiceCall) -> None:
    if not (reading := parse_reading(call.hass, "reading", call.data["reading"])):
        raise InvalidInputError("missing_field", name="reading")
    await (await _bills(entry)).reopen(reading)
    await entry.runtime_data.outlook.async_refresh()


async def _may_control(call: ServiceCall) -> bool:
    try:
        await async_check_permission(call, call.data[ATTR_DEVICE_ID], POLICY_CONTROL)
    except Unauthorized:
        return False
    return True


async def _get_bills(entry: KonectEntry, call: ServiceCall) -> Response:
    bills, say = await _bills(entry), await load_wording(call.hass)
    closed = await bills.closed()
    recent = islice(bills.calendar(list(closed)).backwards(today()), _CYCLES_OFFERED)
    return {
        # For a dashboard, which cannot tell a read-only user from another.
        "may_control": await _may_control(call),
        "has_tenants": bool(await submeters(entry, Role.TENANT)),
        "bills": [as_response(bill, say) for bill in closed.values()],
        "cycles": [
            {name: str(day) for name, day in cycle._asdict().items()}
            | {
                "closed": cycle in closed,
                "running": cycle not in closed and today() <= cycle.reading,
            }
            for cycle in sorted({*recent, *closed}, reverse=True)
        ],
    }


async def _get_advice(entry: KonectEntry, call: ServiceCall) -> Response:
    other = parse_what_if(call.hass, call.data)
    return await advise(await _bills(entry), other, await load_wording(call.hass))


ACTIONS = {
    "get_bill": Action(_get_bill, _FIELDS, SupportsResponse.ONLY),
    "print_bill": Action(_print_bill, _FIELDS, SupportsResponse.OPTIONAL),
    "split_bill": Action(
        _split_bill,
        {
            **_FIELDS,
            vol.Optional("accept_gaps", default=False): cv.boolean,
            vol.Optional("format"): cv.string,
        },
        SupportsResponse.OPTIONAL,
    ),
    "close_bill": Action(
        _close_bill, _FIELDS, SupportsResponse.OPTIONAL, is_for_admins=True
    ),
    "reopen_bill": Action(
        _reopen_bill, {vol.Required("reading"): cv.match_all}, is_for_admins=True
    ),
    "get_bills": Action(_get_bills, response=SupportsResponse.ONLY),
    "get_advice": Action(
        _get_advice, {vol.Optional("tariff"): cv.match_all}, SupportsResponse.ONLY
    ),
}
