"""The flows that fix repairs. issues.py raises the repairs."""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import Awaitable, Callable
from functools import partialmethod
from typing import Any, override

from homeassistant.components.repairs import (
    ConfirmRepairFlow,
    RepairsFlow,
    RepairsFlowResult,
)
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from .const import CONF_UNIT_ID, DOMAIN
from .coordinator import KonectEntry
from .device.errors import WrongMeterError
from .energy_dashboard.manager import add_meter
from .flows.connection_forms import describe_connection
from .flows.logger_effects import describe_changes, describe_loss
from .helpers import Attempt, error_text, translate
from .history.archive.stored_doubts import Doubt
from .history.logger_setup import (
    LoggerChange,
    changed_feeds,
    configure_logging,
    make_plan,
    propose_energy_logging,
    propose_preset,
)
from .issues import Issue, IssueData, issue_id as id_of
from .link.following import NotFoundError, follow
from .link.places import Place
from .link.replacement import replace_meter
from .presentation.labels import texts_under
from .roster import serial_of
from .storage import async_get_pending


class _FixFlow(RepairsFlow, ABC):
    """Asks, then fixes. A failure aborts, since finishing would drop the repair."""

    needs_meter = True
    _serial_number: int

    def __init__(self, entry: KonectEntry) -> None:
        self._entry = entry
        self._placeholders: dict[str, str] = {}

    async def _prepare(self) -> None:
        """Find out what the form must show. This may only read."""

    @abstractmethod
    async def _fix(self) -> None:
        """Do what the form said."""

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Prepare the form."""
        self._serial_number = serial_of(self.hass, self._entry)
        issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
        self._placeholders.update((issue and issue.translation_placeholders) or {})
        return await self._attempt(self._prepare) or await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Say what the fix does. Fetching the form again also comes here."""
        if user_input is None:
            return self.async_show_form(
                step_id="confirm", description_placeholders=self._placeholders
            )
        return await self._submit()

    async def _submit(self) -> RepairsFlowResult:
        return await self._attempt(self._fix) or self.async_create_entry(data={})

    async def _attempt(
        self, work: Callable[[], Awaitable[None]]
    ) -> RepairsFlowResult | None:
        """Return the abort, if the work fails."""
        if self.needs_meter and self._entry.state is not ConfigEntryState.LOADED:
            return self.async_abort(reason="not_loaded")
        with Attempt() as attempt:
            # A form can stay open while its meter is replaced.
            if (present := serial_of(self.hass, self._entry)) != self._serial_number:
                raise WrongMeterError(str(present))
            await work()
        if err := attempt.error:
            return self.async_abort(
                reason="failed",
                description_placeholders={"error": await error_text(self.hass, err)},
            )
        return None


class _SlowFixFlow(_FixFlow, ABC):
    """Shows progress while it fixes. Closing the dialog does not stop the fix."""

    _task: asyncio.Task[RepairsFlowResult | None]
    _progress: asyncio.Task[object]

    @override
    async def _submit(self) -> RepairsFlowResult:
        self._task = self.hass.async_create_task(
            self._attempt(self._fix), eager_start=False
        )
        self._progress = self.hass.async_create_task(
            asyncio.wait([self._task]), eager_start=False
        )
        return await self.async_step_configure()

    async def async_step_configure(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Wait for the fix."""
        if self._task.done():
            return self.async_show_progress_done(next_step_id="finish")
        return self.async_show_progress(
            step_id="configure",
            progress_action="configure",
            progress_task=self._progress,
        )

    async def async_step_finish(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Report the outcome."""
        return self._task.result() or self.async_create_entry(data={})


class SetClockFlow(_FixFlow):
    """Sets the meter's clock."""

    @override
    async def _fix(self) -> None:
        await self._entry.runtime_data.set_clock()


class FollowFlow(_SlowFixFlow):
    """Restarts the meter, and ends when it has answered at its new place."""

    needs_meter = False
    _missing = ""

    @override
    async def _fix(self) -> None:
        self._missing = ""
        try:
            await follow(self.hass, self._entry)
        except NotFoundError as err:
            self._missing = str(err)

    @override
    async def async_step_finish(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        if self._missing:
            return await self.async_step_silent()
        return await super().async_step_finish()

    async def async_step_silent(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Say what is left for the owner to do, and then look again."""
        if user_input is None:
            return self.async_show_form(
                step_id="silent",
                description_placeholders=self._placeholders | {"meters": self._missing},
            )
        return await self._submit()


class ReplaceFlow(_SlowFixFlow):
    """Gives the entry the meter that the form names, and no other."""

    needs_meter = False
    _place: Place

    @override
    async def _prepare(self) -> None:
        # Reconfigure may have found it at another place than the entry's.
        found = {k: v for k, v in (self.data or {}).items() if k != "entry_id"}
        self._place = found or self._entry.data
        self._placeholders["place"] = describe_connection(self._place)
        self._placeholders["unit_id"] = str(self._place[CONF_UNIT_ID])

    @override
    async def _fix(self) -> None:
        expected = int(self._placeholders["found"])
        await replace_meter(self.hass, self._entry, expected, self._place)


class CountOnceFlow(_FixFlow):
    """Keeps the meter's statistic in the Energy dashboard, and drops its sensor."""

    @override
    async def _fix(self) -> None:
        await add_meter(self.hass, self._entry, None)


class DoubtFlow(_FixFlow):
    """Asks about one step after another, since finishing drops the repair for all."""

    _doubt: Doubt | None
    _is_energy: bool

    @override
    async def _prepare(self) -> None:
        doubts = self._entry.runtime_data.history.doubts
        self._doubt = doubts.first_open
        self._placeholders |= await doubts.describe(self._doubt) if self._doubt else {}

    @override
    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        if not self._doubt:
            return self.async_create_entry(data={})
        return self.async_show_menu(
            step_id="confirm",
            menu_options=("count", "leave_out"),
            description_placeholders=self._placeholders,
        )

    async def _answer(self, is_energy: bool, _: object = None) -> RepairsFlowResult:
        self._is_energy = is_energy
        return await self._attempt(self._fix) or await self.async_step_init()

    async_step_count = partialmethod(_answer, True)
    async_step_leave_out = partialmethod(_answer, False)

    @override
    async def _fix(self) -> None:
        history = self._entry.runtime_data.history
        await history.doubts.answer(
            [(self._doubt, self._is_energy)] if self._doubt else []
        )
        await history.publisher.publish()


class LogEnergyFlow(_SlowFixFlow):
    """Makes the meter log its energy, once the archive has what that erases."""

    _change: LoggerChange
    _propose = staticmethod(propose_energy_logging)

    @override
    async def _prepare(self) -> None:
        hass, history = self.hass, self._entry.runtime_data.history
        self._change = await self._propose(history)
        pending = await async_get_pending(hass, self._entry)
        plan = await make_plan(history.memory, pending, self._change)
        effects = [await describe_loss(hass, history, plan)]
        if feeds := ", ".join(await changed_feeds(history.memory, plan)):
            effects.append(await translate(hass, "common.logger_feeds", feeds=feeds))
        names = await texts_under(hass, "selector.quantity.options")
        self._placeholders |= {
            "interval": str(self._change.interval),
            "quantities": ", ".join(names[key] for key in self._change.keys or ()),
            "changes": await describe_changes(hass, history, plan),
            "loss": "\n\n".join(effects),
        }

    @override
    async def _fix(self) -> None:
        pending = await async_get_pending(self.hass, self._entry)
        await configure_logging(self._entry.runtime_data.history, pending, self._change)


class LogPresetFlow(LogEnergyFlow):
    """Makes the meter log all that a bill needs."""

    _propose = staticmethod(propose_preset)


_FLOWS: dict[Issue, type[_FixFlow]] = {
    Issue.CLOCK_DRIFT: SetClockFlow,
    Issue.COUNTED_TWICE: CountOnceFlow,
    Issue.DOUBTFUL_STEP: DoubtFlow,
    Issue.METER_MAY_MOVE: FollowFlow,
    Issue.METER_MOVING: FollowFlow,
    Issue.NO_ENERGY_LOGGED: LogEnergyFlow,
    Issue.NOT_LOGGED: LogPresetFlow,
    Issue.WRONG_METER: ReplaceFlow,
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
