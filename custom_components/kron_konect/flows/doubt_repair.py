"""The repair that asks whether a doubtful step is energy."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError

from ..coordinator import KonectEntry
from ..helpers import error_text, translated_errors
from ..history.archive.doubts import Doubt
from ..history.doubts import doubt_details


class DoubtFlow(RepairsFlow):
    """Asks about one step after another. Finishing drops the repair for them all."""

    _doubt: Doubt

    def __init__(self, entry: KonectEntry) -> None:
        """Prepare, without reading anything."""
        self._entry = entry

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Show the oldest step that has no answer."""
        if self._entry.state is not ConfigEntryState.LOADED:
            return self.async_abort(reason="not_loaded")
        doubts = self._entry.runtime_data.history.publisher.doubts
        if not (doubt := next((one for one in doubts if one.is_open), None)):
            return self.async_create_entry(data={})
        self._doubt = doubt
        return self.async_show_menu(
            step_id="init",
            menu_options=("count", "leave_out"),
            description_placeholders=await doubt_details(self.hass, doubt)
            | {"serial": str(self._entry.unique_id)},
        )

    async def async_step_count(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Take the step as energy."""
        return await self._answer(True)

    async def async_step_leave_out(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Keep the step out."""
        return await self._answer(False)

    async def _answer(self, is_energy: bool) -> RepairsFlowResult:
        if self._entry.state is ConfigEntryState.LOADED:
            history = self._entry.runtime_data.history
            try:
                with translated_errors():
                    await history.answer([(self._doubt, is_energy)])
                    await history.update_statistics()
            except HomeAssistantError as err:
                text = await error_text(self.hass, err)
                return self.async_abort(
                    reason="failed", description_placeholders={"error": text}
                )
        return await self.async_step_init()
