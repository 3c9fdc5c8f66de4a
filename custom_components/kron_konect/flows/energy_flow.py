"""The form that puts the meter in the Energy dashboard."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult
import voluptuous as vol

from ..energy_dashboard.manager import add_meter
from ..energy_dashboard.preferences import Role
from ..helpers import Attempt
from .base_flow import OptionsSteps
from .form_fields import named_choices


class EnergySteps(OptionsSteps):
    """Asks for the meter's role."""

    async def async_step_energy_dashboard(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Add the meter, with the price that the first form gave."""
        # The model decides what is counted, and is known only while it is loaded.
        self.check_loaded()
        with Attempt() as attempt:
            if user_input is not None:
                role, options = Role(user_input["role"]), self.new_options
                await add_meter(self.hass, self.config_entry, role, options=options)
                return self.finish()
        return await self.show(
            step_id="energy_dashboard",
            fields={
                vol.Required("role", default=Role.GRID): named_choices("role", Role)
            },
            values=user_input,
            error=attempt.error,
        )
