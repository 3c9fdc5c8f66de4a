"""The form in which the answers on doubtful steps can be changed."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult
import voluptuous as vol

from ..helpers import Attempt, translate
from ..history.archive.stored_doubts import Doubt
from .base_flow import OptionsSteps
from .form_fields import labelled_choices


class DoubtSteps(OptionsSteps):
    """Lists every step that was asked about."""

    # As they were shown, whatever a sync finds meanwhile.
    _doubts: dict[str, Doubt]

    async def async_step_doubtful_steps(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Count the steps that are ticked, and leave the others out."""
        doubts, attempt = self.runtime.history.doubts, Attempt()
        if user_input is None:
            self._doubts = {str(n): doubt for n, doubt in enumerate(doubts.found)}
            ticked = [n for n, doubt in self._doubts.items() if doubt.is_counted]
        else:
            ticked = user_input.get("counted", [])
            with attempt:
                await doubts.answer([(d, n in ticked) for n, d in self._doubts.items()])
                return await self.finish_with_statistics()
        labels = {n: await self._label(doubt) for n, doubt in self._doubts.items()}
        return await self.show(
            step_id="doubtful_steps",
            fields={vol.Optional("counted"): labelled_choices(labels, multiple=True)},
            values={"counted": ticked},
            error=attempt.error,
        )

    async def _label(self, doubt: Doubt) -> str:
        details = await self.runtime.history.doubts.describe(doubt)
        return await translate(self.hass, "common.doubtful_step", **details)
