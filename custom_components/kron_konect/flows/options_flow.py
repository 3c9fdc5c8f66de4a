"""The options' first form, and the steps that it leads to."""

from typing import Any, override

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.const import CONF_SCAN_INTERVAL
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.selector import TextSelectorConfig
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..const import (
    CONF_ENERGY_PRICE,
    CONF_NOMINAL_VOLTAGE,
    CONF_SYNC_HISTORY,
    DEFAULT_SCAN_INTERVAL,
)
from ..device.errors import InvalidInputError
from ..device.fields import Integer
from ..entity import is_read_only
from ..helpers import Attempt
from ..typed_input.numbers import parse_price
from ..typed_input.questions import parse_nominal
from ..typed_input.tariffs import surprises
from ..typed_input.text import is_blank
from ..typed_input.values import parse_value
from .aneel_flow import AneelSteps
from .bill_terms_flow import BillTermsSteps
from .doubts_flow import DoubtSteps
from .energy_flow import EnergySteps
from .form_fields import TextField, field_for, named_choices, price_field
from .logger_flow import LoggerSteps
from .secrets_flow import SecretsSteps
from .settings_flow import SettingsSteps
from .site_flow import SiteSteps

_SET_SECRETS = "set_secrets"
_CONFIGURE = "configure"
_NOTHING = "nothing"
# Each choice of `configure` but the first is the id of a step.
_NEXT_STEPS = (
    _NOTHING,
    "settings",
    "logger",
    "bill_terms",
    "tariff",
    "aneel",
    "site",
    "energy_dashboard",
)
# What the models that are only read have of those, and of the fields.
_FOR_READ_ONLY = (_NOTHING, "energy_dashboard", CONF_SCAN_INTERVAL, _CONFIGURE)
_SECONDS = Integer(1, 3600, unit="s")


class KonectOptionsFlow(
    AneelSteps,
    SecretsSteps,
    SettingsSteps,
    LoggerSteps,
    BillTermsSteps,
    SiteSteps,
    EnergySteps,
    DoubtSteps,
):
    """The entry's options, and the forms for the meter's own settings."""

    _chosen_step: str

    async def async_step_init(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the options, and for what to configure next."""
        if user_input is None:
            return await self._show_options(dict(self.config_entry.options))
        with Attempt() as attempt:
            self.new_options = self._parse(user_input)
        if err := attempt.error:
            return await self._show_options(user_input, err)
        self._chosen_step = user_input[_CONFIGURE]
        if user_input.get(_SET_SECRETS):
            return await self.async_step_secrets()
        return await self.next_step()

    @override
    async def next_step(self) -> ConfigFlowResult:
        if self._chosen_step == _NOTHING:
            return self.finish()
        step: ConfigFlowResult = await getattr(
            self, f"async_step_{self._chosen_step}"
        )()
        return step

    def _parse(self, typed: dict[str, Any]) -> dict[str, Any]:
        options = {
            CONF_SCAN_INTERVAL: parse_value(
                self.hass, CONF_SCAN_INTERVAL, _SECONDS, typed[CONF_SCAN_INTERVAL]
            ),
            CONF_SYNC_HISTORY: typed.get(CONF_SYNC_HISTORY, False),
        }
        if not is_blank(volts := typed.get(CONF_NOMINAL_VOLTAGE)):
            options[CONF_NOMINAL_VOLTAGE] = parse_nominal(
                self.hass, CONF_NOMINAL_VOLTAGE, volts
            )
        if not is_blank(price := typed.get(CONF_ENERGY_PRICE)):
            options[CONF_ENERGY_PRICE] = parse_price(CONF_ENERGY_PRICE, price)
            if options[CONF_ENERGY_PRICE] != self.config_entry.options.get(
                CONF_ENERGY_PRICE
            ):
                self._check_new_price(options, typed)
        return options

    def _check_new_price(self, options: dict[str, Any], typed: dict[str, Any]) -> None:
        now = dt_util.utcnow()
        if self.is_loaded and self.runtime.history.tariffs.tariff_at(now).is_detailed:
            raise InvalidInputError("tariff_has_periods", name=CONF_ENERGY_PRICE)
        self.question(surprises(options, typed, now.timestamp()))

    async def _show_options(
        self, values: dict[str, Any], error: HomeAssistantError | None = None
    ) -> ConfigFlowResult:
        options = self.config_entry.options
        interval = options.get(CONF_SCAN_INTERVAL, DEFAULT_SCAN_INTERVAL)
        is_synced = options.get(CONF_SYNC_HISTORY, True)
        is_limited = self.is_loaded and is_read_only(self.config_entry)
        steps = [s for s in _NEXT_STEPS if not is_limited or s in _FOR_READ_ONLY]
        if self.is_loaded and self.runtime.history.doubts.found:
            steps.append("doubtful_steps")
        fields: VolDictType = {
            vol.Required(CONF_SCAN_INTERVAL, default=interval): field_for(_SECONDS),
            vol.Required(CONF_SYNC_HISTORY, default=is_synced): bool,
            vol.Optional(CONF_ENERGY_PRICE): price_field(self.hass),
            vol.Optional(CONF_NOMINAL_VOLTAGE): TextField(
                TextSelectorConfig(suffix="V")
            ),
            vol.Required(_SET_SECRETS, default=False): bool,
            vol.Required(_CONFIGURE, default=_NOTHING): named_choices(
                "configure", steps
            ),
        }
        if is_limited:
            fields = {
                key: kind for key, kind in fields.items() if key in _FOR_READ_ONLY
            }
        return await self.show(
            step_id="init", fields=fields, values=values, error=error
        )
