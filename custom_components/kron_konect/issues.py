"""The repairs that a meter can have, and how each is raised."""

from collections.abc import Mapping
from enum import StrEnum

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .roster import serial_of


class Issue(StrEnum):
    """Each is also its translation key."""

    WRONG_METER = "wrong_meter"
    SECOND_CLIENT = "second_client"
    FLOAT_ORDER = "float_order"
    PHASE_FAULT = "phase_fault"
    CLOCK_BATTERY = "clock_battery"
    MEMORY_FAULT = "memory_fault"
    CLOCK_DRIFT = "clock_drift"
    METER_MOVING = "meter_moving"
    METER_MAY_MOVE = "meter_may_move"
    NO_ENERGY_LOGGED = "no_energy_logged"
    NOT_LOGGED = "not_logged"
    COUNTED_TWICE = "counted_twice"
    MEMORY_NEARLY_FULL = "memory_nearly_full"
    MEMORY_REFUSED = "memory_refused"
    RECORDS_SPOILED = "records_spoiled"
    CURRENCY_CHANGED = "currency_changed"
    SYNC_FAILING = "sync_failing"
    ARCHIVE_UNUSABLE = "archive_unusable"
    ARCHIVE_TOO_NEW = "archive_too_new"
    ARCHIVE_DAMAGED = "archive_damaged"
    ARCHIVE_LOST = "archive_lost"
    DOUBTFUL_STEP = "doubtful_step"
    PRICE_UNUSED = "price_unused"


# These tell of something that happened once, which no later reading shows again.
NOTICES = (
    Issue.METER_MOVING,
    Issue.METER_MAY_MOVE,
    Issue.ARCHIVE_DAMAGED,
    Issue.ARCHIVE_LOST,
    Issue.PRICE_UNUSED,
)
# These are about the entry's history, and stay true when its meter is replaced.
OF_THE_HISTORY = (
    Issue.COUNTED_TWICE,
    Issue.CURRENCY_CHANGED,
    Issue.ARCHIVE_UNUSABLE,
    Issue.ARCHIVE_TOO_NEW,
    Issue.ARCHIVE_DAMAGED,
    Issue.ARCHIVE_LOST,
    Issue.DOUBTFUL_STEP,
    Issue.PRICE_UNUSED,
)
_FIXABLE = (
    Issue.WRONG_METER,
    Issue.CLOCK_DRIFT,
    Issue.NO_ENERGY_LOGGED,
    Issue.NOT_LOGGED,
    Issue.COUNTED_TWICE,
    Issue.DOUBTFUL_STEP,
    *NOTICES,
)
_ERRORS = (
    Issue.WRONG_METER,
    Issue.SECOND_CLIENT,
    Issue.FLOAT_ORDER,
    Issue.MEMORY_FAULT,
    Issue.MEMORY_REFUSED,
    Issue.RECORDS_SPOILED,
    Issue.ARCHIVE_UNUSABLE,
    Issue.ARCHIVE_TOO_NEW,
)

type IssueData = dict[str, str | int | float | None]


def issue_id(entry: ConfigEntry, issue: Issue) -> str:
    """Return the id of one meter's repair."""
    return f"{issue}_{entry.unique_id}"


@callback
def raise_issue(
    hass: HomeAssistant,
    entry: ConfigEntry,
    issue: Issue,
    placeholders: Mapping[str, str] | None = None,
    data: Mapping[str, str | int] | None = None,
) -> None:
    """Raise a repair, or bring it up to date. The data is for its flow."""
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id(entry, issue),
        data={"entry_id": entry.entry_id, **(data or {})},
        is_fixable=issue in _FIXABLE,
        is_persistent=issue in NOTICES,
        severity=ir.IssueSeverity.ERROR
        if issue in _ERRORS
        else ir.IssueSeverity.WARNING,
        translation_key=issue,
        # The serial number, since an entry's title could hold Markdown.
        translation_placeholders={
            "serial": str(serial_of(hass, entry)),
            **(placeholders or {}),
        },
    )


@callback
def has_issue(hass: HomeAssistant, entry: ConfigEntry, issue: Issue) -> bool:
    """Return whether a repair is raised."""
    return bool(ir.async_get(hass).async_get_issue(DOMAIN, issue_id(entry, issue)))


@callback
def clear_issue(hass: HomeAssistant, entry: ConfigEntry, issue: Issue) -> None:
    """Drop a repair, if it is there."""
    ir.async_delete_issue(hass, DOMAIN, issue_id(entry, issue))


@callback
def set_issue(hass: HomeAssistant, entry: ConfigEntry, issue: Issue, on: bool) -> None:
    """Raise or drop a repair that needs no details."""
    (raise_issue if on else clear_issue)(hass, entry, issue)
