"""The logger's form, and a second one that says what the change will do."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.typing import VolDictType
import voluptuous as vol

from ..device.errors import InvalidInputError
from ..device.memory import INTERVAL
from ..device.quantities import QUANTITIES
from ..device.settings_table import LOGGING_MODE
from ..helpers import Attempt
from ..history.logger_setup import (
    PRESET,
    LoggerChange,
    Outlook,
    changed_feeds,
    configure_logging,
    make_plan,
    read_outlook,
)
from ..history.sync import History
from ..storage import async_get_pending
from ..typed_input.text import parse_keys
from ..typed_input.values import parse_value
from .base_flow import CONFIRM, OptionsSteps
from .form_fields import field_for, quantities_field
from .logger_effects import describe_changes, describe_loss

_PRESET = "preset"
_CHANGE_FEED = "change_feed"
_DISCARD_UNREAD = "discard_unread"


class LoggerSteps(OptionsSteps):
    """Asks, says what follows, and then waits for the archive and the meter."""

    _logger: LoggerChange
    _codes: tuple[int, ...]
    _outlook: Outlook
    _change: LoggerChange
    # Shows the form that says what the change will do.
    _ask_to_confirm: Callable[..., Awaitable[ConfigFlowResult]]
    _logger_task: asyncio.Task[HomeAssistantError | None]

    async def async_step_logger(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask what to log, and how often."""
        with Attempt() as attempt:
            if user_input is not None:
                return await self._plan_logger(user_input)
            await self._read_logger()
        if attempt.error and user_input is None:
            return await self.show_unreadable(attempt.error)
        return await self._show_logger(user_input, attempt.error)

    async def async_step_logger_erase(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask to confirm, and then start the change."""
        if user_input is None:
            return await self._ask_to_confirm()
        with Attempt() as attempt:
            if user_input.get(_CHANGE_FEED) is False:
                raise InvalidInputError(
                    "feed_would_change", name=_CHANGE_FEED, feeds="MQTT, LoRa"
                )
            if not user_input[CONFIRM]:
                raise InvalidInputError("not_confirmed")
        if err := attempt.error:
            return await self._ask_to_confirm(values=user_input, error=err)
        change = replace(
            self._change,
            discard_unread=user_input.get(_DISCARD_UNREAD, False),
            change_feed=user_input.get(_CHANGE_FEED, False),
        )
        self._logger_task = self.hass.async_create_task(
            self._write_logger(self.runtime.history, change), eager_start=False
        )
        return await self.async_step_logger_writing()

    # The same step, with the text for a change that erases nothing.
    async_step_logger_keep = async_step_logger_stop = async_step_logger_erase

    async def async_step_logger_writing(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Wait for the archive and the meter."""
        if self._logger_task.done():
            return self.async_show_progress_done(next_step_id="logger_written")
        return self.async_show_progress(
            step_id="logger_writing",
            progress_action="logger_writing",
            progress_task=self._logger_task,
        )

    async def async_step_logger_written(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """End the flow, or offer to try again."""
        if error := self._logger_task.result():
            return await self._ask_to_confirm(error=error)
        return self.finish()

    async def _read_logger(self) -> None:
        memory = self.runtime.meter.memory
        logger = await memory.read_logger()
        self._codes, keys = logger.codes, memory.loggable_keys(logger)
        self._logger = LoggerChange(logger.interval, keys, await memory.read_mode())
        self._outlook = await read_outlook(memory, self._logger)

    async def _show_logger(
        self, values: dict[str, Any] | None, error: HomeAssistantError | None
    ) -> ConfigFlowResult:
        now, memory = self._logger, self.runtime.meter.memory
        fields: VolDictType = {
            vol.Required("interval", default=now.interval): field_for(INTERVAL),
            vol.Required("quantities", default=now.keys): quantities_field(
                memory.offered_keys
            ),
            vol.Required("mode", default=now.mode): field_for(
                LOGGING_MODE.field, "mode", now.mode
            ),
            vol.Required(_PRESET, default=False): bool,
        }
        return await self.show(
            step_id="logger",
            fields=fields,
            values=values,
            error=error,
            placeholders={"most": str(memory.slots), **_figures(self._outlook)},
        )

    async def _plan_logger(self, typed: dict[str, Any]) -> ConfigFlowResult:
        hass, memory = self.hass, self.runtime.meter.memory
        pending = await async_get_pending(hass, self.config_entry)
        if typed[_PRESET]:
            typed = typed | {"interval": PRESET.interval, "quantities": PRESET.keys}
        interval = parse_value(hass, "interval", INTERVAL, typed["interval"])
        keys = parse_keys(typed["quantities"], QUANTITIES)
        # The form lacks those that only MQTT can send, so an untouched list is kept.
        is_kept = (
            keys == self._logger.keys
            and bool(keys or not interval)
            and not pending.needs_erase(self._codes)
        )
        mode = parse_value(hass, "mode", LOGGING_MODE.field, typed["mode"])
        self._change = change = LoggerChange(interval, None if is_kept else keys, mode)
        plan = await make_plan(memory, pending, change)
        if plan.is_empty:
            return self.finish()
        names = [_CHANGE_FEED] if await changed_feeds(memory, plan) else []
        if plan.erases:
            step_id = "logger_erase"
            names.append(_DISCARD_UNREAD)
        else:
            step_id = "logger_keep" if change.interval else "logger_stop"
        history = self.runtime.history
        effects = {
            "changes": await describe_changes(hass, history, plan),
            "loss": await describe_loss(hass, history, plan),
        }
        self._ask_to_confirm = partial(
            self.show,
            step_id=step_id,
            fields={vol.Required(n, default=False): bool for n in (*names, CONFIRM)},
            placeholders=_figures(await read_outlook(memory, change)) | effects,
        )
        return await self._ask_to_confirm()

    async def _write_logger(
        self, history: History, change: LoggerChange
    ) -> HomeAssistantError | None:
        pending = await async_get_pending(self.hass, self.config_entry)
        with Attempt() as attempt:
            if await configure_logging(history, pending, change):
                await self.ask_for_restart()
        return attempt.error


def _figures(outlook: Outlook) -> dict[str, str]:
    return {
        "records": str(outlook.records),
        "minutes": str(outlook.interval),
        "days": str(outlook.lasts.days),
    }
