"""The form that puts the meter in the Energy dashboard."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult
import voluptuous as vol

from ..energy_dashboard.preferences import Role
from ..energy_dashboard.whole_site import SITE, add_as
from ..helpers import Attempt
from ..site.members import members_of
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
        entry, roles = self.config_entry, list[str](Role)
        with Attempt() as attempt:
            if await members_of(entry):
                roles.insert(0, SITE)
            if user_input is not None:
                await add_as(self.hass, entry, user_input["role"], self.new_options)
                return self.finish()
        return await self.show(
            step_id="energy_dashboard",
            fields={
                vol.Required("role", default=roles[0]): named_choices("role", roles)
            },
            values=user_input,
            error=attempt.error,
        )
