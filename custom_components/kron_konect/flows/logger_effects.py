"""Says what one change of the logger does, for the forms that ask to confirm it."""

import asyncio
from contextlib import suppress

from homeassistant.core import HomeAssistant

from ..device.wire.errors import LinkError
from ..helpers import translate
from ..history.errors import HistoryError
from ..history.logger_setup import Plan, count_archived
from ..history.sync import History
from ..presentation.labels import texts_under

# A form waits so many seconds for the archive, which a backup or a long job can hold.
_PATIENCE = 20


async def describe_changes(hass: HomeAssistant, history: History, plan: Plan) -> str:
    """List what the meter will log differently."""
    names = await texts_under(hass, "selector.quantity.options")
    old, new = map(history.memory.loggable_keys, (plan.current, plan.new))
    lines = []
    for text, keys in (
        ("common.logger_adds", [key for key in new if key not in old]),
        ("common.logger_drops", [key for key in old if key not in new]),
    ):
        if keys:
            listed = ", ".join(names[key] for key in keys)
            lines.append(await translate(hass, text, quantities=listed))
    before, after = plan.current.interval, plan.new.interval
    if before != after:
        text = "common.logger_interval" if before else "common.logger_starts"
        text = text if after else "common.logger_stops"
        lines.append(await translate(hass, text, old=before, new=after))
    if plan.changes_mode:
        lines.append(await translate(hass, "common.logger_mode"))
    if plan.finishes_erase:
        lines.append(await translate(hass, "common.logger_unfinished"))
    return "\n".join(f"- {line}" for line in lines)


async def describe_loss(hass: HomeAssistant, history: History, plan: Plan) -> str:
    """Say which records the meter loses, and how many of them the archive has."""
    if not plan.erases:
        return await translate(hass, "common.logger_erases_nothing")
    counts = None
    with suppress(LinkError, HistoryError, TimeoutError):
        async with asyncio.timeout(_PATIENCE):
            counts = await count_archived(history)
    if counts is None:
        held = (await history.memory.read_control()).records
        return await translate(hass, "common.logger_erases_unknown", held=held)
    held, kept = counts
    text = "common.logger_erases_unread" if kept < held else "common.logger_erases_kept"
    text = text if held else "common.logger_erases_empty"
    return await translate(hass, text, held=held, kept=kept, unread=held - kept)
