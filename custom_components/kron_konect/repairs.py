"""The fix flows."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

from homeassistant.components.repairs import (
    ConfirmRepairFlow,
    RepairsFlow,
    RepairsFlowResult,
)
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .coordinator import KonectEntry
from .helpers import translated_errors
from .history.logger_setup import (
    LoggerChange,
    configure_logging,
    propose_energy_logging,
)
from .issues import Issue, IssueData, issue_id as id_of
from .link.relocation import restart_and_follow


class _FixFlow(RepairsFlow):
    """Confirms, then fixes. A failure aborts, since finishing would drop the repair."""

    def __init__(self, entry: KonectEntry) -> None:
        self._entry = entry

    def _confirm(self, **placeholders: str) -> RepairsFlowResult:
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        known = issue.translation_placeholders if issue else None
        return self.async_show_form(
            step_id="confirm", description_placeholders=(known or {}) | placeholders
        )

    async def _attempt(
        self, fix: Callable[[], Awaitable[object]]
    ) -> RepairsFlowResult | None:
        """Return the abort, if the fix fails."""
        try:
            with translated_errors():
                await fix()
        except HomeAssistantError as err:
            return self._fail(str(err))
        return None

    async def _attempt_if_loaded(
        self, fix: Callable[[], Awaitable[object]]
    ) -> RepairsFlowResult | None:
        if self._entry.state is not ConfigEntryState.LOADED:
            return self.async_abort(reason="not_loaded")
        return await self._attempt(fix)

    def _fail(self, error: str) -> RepairsFlowResult:
        return self.async_abort(
            reason="failed", description_placeholders={"error": error}
        )

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Say what the fix will do."""
        return self._confirm()


class SetClockFlow(_FixFlow):
    """Sets the meter's clock."""

    async def async_step_confirm(self, user_input: dict[str, Any]) -> RepairsFlowResult:
        """Set it."""

        async def fix() -> None:
            await self._entry.runtime_data.coordinator.set_clock()

        return await self._attempt_if_loaded(fix) or self.async_create_entry(data={})


class FollowFlow(_FixFlow):
    """Restarts the meter, and follows it to its new place."""

    async def async_step_confirm(self, user_input: dict[str, Any]) -> RepairsFlowResult:
        """Do both."""
        failure = await self._attempt(
            lambda: restart_and_follow(self.hass, self._entry)
        )
        return failure or self.async_create_entry(data={})


class LogEnergyFlow(_FixFlow):
    """Makes the meter log its energy, once the archive has what that erases."""

    _change: LoggerChange
    _task: asyncio.Task[RepairsFlowResult | None] | None = None

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Say what will be logged, and what that erases and changes."""

        async def propose() -> None:
            self._change = await propose_energy_logging(
                self._entry.runtime_data.history
            )

        return await self._attempt_if_loaded(propose) or self._confirm(
            interval=str(self._change.interval),
            quantities=", ".join(f"`{key}`" for key in self._change.keys or ()),
        )

    async def async_step_confirm(self, user_input: dict[str, Any]) -> RepairsFlowResult:
        """Start the change."""
        return await self.async_step_configure()

    async def async_step_configure(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Wait for the archive and the meter."""
        if self._task is None:
            change = self._attempt_if_loaded(
                lambda: configure_logging(
                    self._entry.runtime_data.history, self._change
                )
            )
            self._task = self.hass.async_create_task(change, eager_start=False)
        if self._task.done():
            return self.async_show_progress_done(next_step_id="finish")
        return self.async_show_progress(
            step_id="configure", progress_action="configure", progress_task=self._task
        )

    async def async_step_finish(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Report the outcome."""
        return (self._task and self._task.result()) or self.async_create_entry(data={})


_FLOWS: dict[Issue, type[_FixFlow]] = {
    Issue.CLOCK_DRIFT: SetClockFlow,
    Issue.METER_MOVING: FollowFlow,
    Issue.NO_ENERGY_LOGGED: LogEnergyFlow,
}


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: IssueData | None
) -> RepairsFlow:
    """Return the flow of a repair. One that only tells something is acknowledged."""
    if entry := hass.config_entries.async_get_entry(str((data or {}).get("entry_id"))):
        for issue, flow in _FLOWS.items():
            if issue_id == id_of(entry, issue):
                return flow(entry)
    return ConfirmRepairFlow()
