"""Puts a new meter in an entry's place, with all that the old one had."""

from contextlib import suppress
from dataclasses import dataclass
from math import isclose
from sqlite3 import Connection

from homeassistant.config_entries import SOURCE_IGNORE
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.util import dt as dt_util

from ..billing.costs import IMPORT
from ..billing.metering import Reading
from ..const import DOMAIN
from ..coordinator import KonectEntry
from ..device.errors import InvalidInputError, WrongMeterError
from ..device.meter import Meter
from ..device.models import KONECT, Identity
from ..device.quantities import QUANTITIES, TOTALS
from ..device.wire.turns import Priority
from ..entity import sensor_of
from ..helpers import device_of, dismiss, notify, quoted_name, translate
from ..history.archive import bookmarks, handovers, observations, runs
from ..history.archive.access import Archive, BackupGate
from ..history.archive.replacements import last_records, still_since
from ..history.errors import ArchiveError
from ..history.sync import archive_path
from ..issues import OF_THE_HISTORY, Issue, clear_issue, raise_issue
from ..presentation.quantity_names import quantity_name
from ..presentation.wording import load_wording
from ..roster import roster_of, serial_of
from ..running_total import LastShown, last_shown, shifted
from ..timeline.span import DAWN, HOUR
from ..timeline.succession import Handover
from .buses import open_unit
from .following import moving_lock
from .places import Place, entry_of_meter, is_answering, paused
from .successor import Successor, read_successor


@dataclass(frozen=True)
class Outcome:
    """Which meters changed places, and what is left for the owner to see to."""

    old_serial_number: int
    new_serial_number: int
    logger_needs_setup: bool
    ratios_differ: bool


@dataclass(frozen=True)
class _Legacy:
    """What the archive knows of the meter that has gone."""

    next_run: int
    last_seen: int
    live_totals: dict[str, tuple[float, float]]
    last_records: dict[str, Reading]
    utc_offset: float | None
    last_run: runs.Run | None
    ratio: float | None


async def _read_legacy(hass: HomeAssistant, entry: KonectEntry) -> _Legacy:
    # A backup holds back only writes.
    return await Archive(archive_path(hass, entry), BackupGate()).read(_legacy)


def _legacy(db: Connection) -> _Legacy:
    # A meter that never got a run still keeps the id that was set aside for it.
    reserved = [one.first_run + 1 for one in handovers.all_handovers(db)]
    return _Legacy(
        max([handovers.next_run(db), *reserved]),
        *handovers.last_signs(db),
        last_records(db, dt_util.get_default_time_zone()),
        bookmarks.load(db, bookmarks.UTC_OFFSET, None),
        next(reversed(runs.all_runs(db)), None),
        next((setup.ratio for setup in reversed(observations.setups(db))), None),
    )


async def replace_meter(
    hass: HomeAssistant,
    entry: KonectEntry,
    expected: int | None = None,
    place: Place | None = None,
) -> Outcome:
    """Take on the meter that answers at an entry's place, or at the given one."""
    if entry.disabled_by:
        raise InvalidInputError("disabled")
    place = place or entry.data
    # A restart that is under way must not reach the new meter.
    async with moving_lock(hass):
        if place == entry.data:
            # So that a refusal does not interrupt the entry.
            await _identify(hass, entry, place, expected)
        async with paused(hass, [entry]):
            new = await _identify(hass, entry, place, expected)
            legacy = await _read_legacy(hass, entry)
            shown = {
                key: last
                for key in TOTALS
                if (sensor := sensor_of(hass, entry, key))
                and (last := await last_shown(hass, sensor.entity_id))
            }
            async with open_unit(hass, place, new.serial_number) as unit:
                found = await read_successor(Meter(unit), shown)
            old = serial_of(hass, entry)
            # That takes time, in which the new meter can have been added by itself.
            _check_is_free(hass, entry, new.serial_number)
            _close_forms(hass, entry, new.serial_number)
            await _hand_over(hass, entry, new.serial_number, legacy, shown, found)
            hass.config_entries.async_update_entry(entry, data=place)
    return await _tell(hass, entry, old, legacy, found)


async def _identify(
    hass: HomeAssistant, entry: KonectEntry, place: Place, expected: int | None
) -> Identity:
    """Return who answers, if that meter can take the entry's place."""
    async with open_unit(hass, place) as unit:
        found = await unit.identify(Priority.COMMAND)
    _check_is_free(hass, entry, found.serial_number)
    if expected not in (None, found.serial_number):
        raise WrongMeterError(str(found.serial_number))
    device = device_of(hass, entry)
    if found.model.is_read_only and device and device.model == KONECT.name:
        raise InvalidInputError("successor_read_only", model=found.model.name)
    return found


@callback
def _check_is_free(hass: HomeAssistant, entry: KonectEntry, serial_number: int) -> None:
    if (own := entry_of_meter(hass, serial_number)) and own.source != SOURCE_IGNORE:
        reason = "same_meter" if own is entry else "successor_has_entry"
        name = quoted_name(hass, own)
        raise InvalidInputError(reason, serial=str(serial_number), meter=name)


@callback
def _close_forms(hass: HomeAssistant, entry: KonectEntry, serial_number: int) -> None:
    """End the offers of the new meter, and the forms that were filled from the old."""
    entries, key = hass.config_entries, roster_of(hass).key_of(serial_number)
    for flow in entries.flow.async_progress_by_handler(
        DOMAIN, match_context={"unique_id": key}
    ):
        entries.flow.async_abort(flow["flow_id"])
    for form in entries.options.async_progress_by_handler(entry.entry_id):
        entries.options.async_abort(form["flow_id"])


async def _hand_over(
    hass: HomeAssistant,
    entry: KonectEntry,
    serial_number: int,
    legacy: _Legacy,
    shown: dict[str, LastShown],
    found: Successor,
) -> None:
    roster, key = roster_of(hass), str(entry.unique_id)
    earlier = roster.handovers(key)
    # What was read before this is of a still older meter.
    since = earlier[-1].time if earlier else DAWN
    readings, offsets = {}, {}
    for total in TOTALS:
        last, offset = shown.get(total), roster.offset(key, total)
        known = [legacy.live_totals.get(total)]
        if last and last.read_at:
            known.append((int(last.read_at), shifted(last.value, -offset)))
        if own := [reading for reading in known if reading and reading[0] >= since]:
            readings[total] = max(own)
        if total in found.totals and (last or own):
            value = last.value if last else max(own)[1] + offset
            offsets[total] = shifted(value, -found.totals[total])
    times = [since, legacy.last_seen, *(time for time, _ in readings.values())]
    stopped = still_since(legacy.last_records, readings)
    if stopped and since < stopped < max(times) - HOUR:
        times, readings = [stopped], {}
    handover = Handover(
        time=found.time,
        first_run=max([legacy.next_run, *(one.first_run + 1 for one in earlier)]),
        old_serial=roster.serial_number(key),
        new_serial=serial_number,
        old_seen=int(max(times)),
        new_seen=roster.first_answer(key, serial_number) or found.time,
        old_readings=readings,
        new_readings=found.totals,
        old_utc_offset=legacy.utc_offset,
    )
    await roster.add(key, handover, offsets)


async def _tell(
    hass: HomeAssistant, entry: KonectEntry, old: int, legacy: _Legacy, found: Successor
) -> Outcome:
    """Say what was done, and where the new meter is not set up as the old one was."""
    wording, before = await load_wording(hass), legacy.last_run
    told = [await translate(hass, "common.replaced", old=old)]
    wanted = dict.fromkeys((IMPORT, *(before.keys if before else ())))
    missing = [
        key
        for key in wanted
        if key in QUANTITIES and found.logged is not None and key not in found.logged
    ]
    if missing:
        names = ", ".join([await quantity_name(hass, key) for key in missing])
        told.append(await translate(hass, "common.replaced_unlogged", names=names))
    is_slower = bool(found.logged and before and 0 < before.interval < found.interval)
    if before and is_slower:
        minutes = {"old": before.interval, "new": found.interval}
        told.append(await translate(hass, "common.replaced_slower", **minutes))
    differ = bool(
        legacy.ratio and found.ratio and not isclose(legacy.ratio, found.ratio)
    )
    if differ:
        was, now = (wording.number(one or 0) for one in (legacy.ratio, found.ratio))
        told.append(await translate(hass, "common.replaced_ratio", old=was, new=now))
    await notify(hass, entry, "replaced", told)
    return Outcome(old, serial_of(hass, entry), bool(missing) or is_slower, differ)


@callback
def offer_replacement(
    hass: HomeAssistant, entry: KonectEntry, serial_number: int, place: Place
) -> None:
    """Raise the repair for a meter that the owner has found at another place."""
    with suppress(InvalidInputError):
        _check_is_free(hass, entry, serial_number)
        if not is_answering(entry):
            roster_of(hass).note_answer(str(entry.unique_id), serial_number)
            found = {"found": str(serial_number)}
            raise_issue(hass, entry, Issue.WRONG_METER, found, place)


@callback
def forget_old_meter(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Drop what was true only of a replaced meter, also if a restart came between."""
    serial_number = serial_of(hass, entry)
    if not (known := roster_of(hass).handovers(str(entry.unique_id))):
        return
    device = device_of(hass, entry)
    if device and device.serial_number == str(serial_number):
        return
    # A name that the owner gave stays.
    model = device.model if device else KONECT.name
    renamed = {f"{model} {known[-1].old_serial}": f"{model} {serial_number}"}
    title = renamed.get(entry.title, entry.title)
    hass.config_entries.async_update_entry(entry, title=title)
    if device:
        dr.async_get(hass).async_update_device(
            device.id,
            name=renamed.get(device.name or "", device.name),
            new_connections=set(),
            serial_number=str(serial_number),
        )
    dismiss(hass, entry, "restart")
    for issue in set(Issue).difference(OF_THE_HISTORY):
        clear_issue(hass, entry, issue)


async def note_new_post(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Keep from a replaced meter's own entry what it had logged for its old one."""
    roster, serial_number = roster_of(hass), serial_of(hass, entry)
    if not (retirement := roster.retirement(serial_number)):
        return
    now = int(dt_util.utcnow().timestamp())
    # The history says what is wrong with its archive.
    with suppress(ArchiveError):
        legacy = await _read_legacy(hass, entry)
        handover = Handover(
            time=now,
            first_run=legacy.next_run,
            old_serial=None,
            new_serial=serial_number,
            old_seen=retirement.old_seen,
            new_seen=now,
            old_utc_offset=legacy.utc_offset,
        )
        await roster.add(str(entry.unique_id), handover, {})
