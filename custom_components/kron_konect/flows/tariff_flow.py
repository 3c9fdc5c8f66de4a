"""The form that sets a tariff."""

from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import Selector
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..helpers import translated_errors
from ..history.analysis.tariffs import Tariff
from ..typed_input.tariffs import MINUTES, PRICES, TERMS, parse_tariff
from ..typed_input.text import is_blank
from ..typed_input.times import parse_record_time
from .base_flow import OptionsSteps
from .form_fields import TextField, field_for, price_field


class TariffSteps(OptionsSteps):
    """Asks for the fields of set_tariff, filled with the tariff in force."""

    async def async_step_tariff(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Add a tariff."""
        error = None
        if user_input is not None:
            try:
                with translated_errors():
                    await self._set_tariff(user_input)
            except HomeAssistantError as err:
                error = err
            else:
                return self.finish()
        fields: VolDictType = {
            (vol.Required if name == "price" else vol.Optional)(name): self._field(name)
            for name in (*TERMS, "since")
        }
        values = user_input or self._terms_in_force()
        return await self.show(
            step_id="tariff", fields=fields, values=values, error=error
        )

    async def _set_tariff(self, typed: dict[str, Any]) -> None:
        tariff, since = parse_tariff(self.hass, typed), None
        if not is_blank(typed.get("since")):
            since = parse_record_time(self.hass, "since", typed["since"])
        history, entries = self.runtime.history, self.hass.config_entries
        # Saved first: a changed energy_price is a tariff too, and this one is newer.
        entry = self.config_entry
        must_reload = entries.async_update_entry(entry, options=self.new_options)
        try:
            await history.tariffs.add(tariff, since)
            await history.update_statistics()
        finally:
            if must_reload:
                entries.async_schedule_reload(entry.entry_id)

    def _field(self, name: str) -> Selector[Any]:
        if name in MINUTES:
            return field_for(MINUTES[name])
        return price_field(self.hass) if name in PRICES else TextField()

    def _terms_in_force(self) -> dict[str, Any]:
        slot = self.runtime.history.tariffs.slot_at(dt_util.utcnow())
        terms = {name: getattr(Tariff, name) for name in MINUTES}
        for name, value in (slot.tariff.terms() if slot else {}).items():
            text = ", ".join(value) if isinstance(value, list) else str(value)
            terms[name] = value if name in MINUTES else text
        return terms
