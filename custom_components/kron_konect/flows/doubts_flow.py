"""The form in which the answers on doubtful steps can be changed."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import (
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)
import voluptuous as vol

from ..helpers import translate, translated_errors
from ..history.archive.doubts import Doubt
from ..history.doubts import doubt_details
from .base_flow import OptionsSteps


class DoubtSteps(OptionsSteps):
    """Lists every step that was asked about."""

    # As they were shown, whatever a sync finds meanwhile.
    _doubts: dict[str, Doubt]

    async def async_step_doubtful_steps(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Count the steps that are ticked, and leave the others out."""
        history, error = self.runtime.history, None
        if user_input is None:
            doubts = history.publisher.doubts
            self._doubts = {str(n): doubt for n, doubt in enumerate(doubts)}
            ticked = [n for n, doubt in self._doubts.items() if doubt.is_counted]
        else:
            ticked = user_input.get("counted", [])
            try:
                with translated_errors():
                    await history.answer(
                        [(doubt, n in ticked) for n, doubt in self._doubts.items()]
                    )
            except HomeAssistantError as err:
                error = err
            else:
                return await self.finish_with_statistics()
        choices = SelectSelectorConfig(
            options=[
                SelectOptionDict(value=number, label=await self._label(doubt))
                for number, doubt in self._doubts.items()
            ],
            multiple=True,
            mode=SelectSelectorMode.LIST,
        )
        return await self.show(
            step_id="doubtful_steps",
            fields={vol.Optional("counted"): SelectSelector(choices)},
            values={"counted": ticked},
            error=error,
        )

    async def _label(self, doubt: Doubt) -> str:
        details = await doubt_details(self.hass, doubt)
        return await translate(self.hass, "common.doubtful_step", **details)
