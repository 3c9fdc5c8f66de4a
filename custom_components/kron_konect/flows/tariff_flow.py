"""The forms that list the tariffs, and add, correct or remove one."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import Selector, TextSelectorConfig
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..billing.prices import DatedTariff, in_force
from ..billing.tariff_edits import Tariffs, added, corrected, removed
from ..device.errors import InvalidInputError
from ..helpers import Attempt
from ..presentation.tariff_text import described, effect, listed
from ..presentation.wording import load_wording
from ..timeline.span import DAWN
from ..typed_input.tariffs import (
    CHOICES,
    CONTRACTS,
    COUNTS,
    DEMAND_PRICES,
    PRICES,
    TAXES,
    as_typed,
    parse_tariff,
    surprises,
)
from ..typed_input.times import parse_since
from .base_flow import OptionsSteps
from .form_fields import TextField, field_for, labelled_choices, named_choices

SIMPLE_FIELDS = (
    *("price", "since", "peak_price", "peak_start", "peak_minutes", "shoulder_price"),
    *("shoulder_minutes", "shoulder_before", "shoulder_after"),
    *("surcharge", "export_price", "holidays"),
)
_CHANGES = ("edit", "add", "remove")


class TariffSteps(OptionsSteps):
    """Shows what a change does before it is made."""

    # The one that is being corrected, or from which a new one is filled in.
    chosen: DatedTariff | None = None
    is_correction = False
    _tariff_change: Callable[[Tariffs], Tariffs]
    _questioned: frozenset[str] = frozenset()

    def question(self, doubts: Iterable[InvalidInputError]) -> None:
        """Raise each doubt once. Submitting the same value again answers it."""
        for doubt in doubts:
            if repr(doubt) not in self._questioned:
                self._questioned |= {repr(doubt)}
                raise doubt

    async def async_step_tariffs(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """List the tariffs, and ask what to do."""
        known, now = self.runtime.history.tariffs.data, dt_util.utcnow().timestamp()
        by_id = {str(dated.id): dated for dated in known}
        if user_input and (chosen := by_id.get(user_input["tariff_id"])):
            self.chosen, self.is_correction = chosen, user_input["change"] == "edit"
            if user_input["change"] != "remove":
                return await self.edit_chosen()
            self._tariff_change = partial(removed, number=chosen.id)
            return await self.async_step_tariff_confirm()
        wording, current = await load_wording(self.hass), in_force(known, now)
        labels = dict(zip(by_id, described(known, wording), strict=True))
        fields: VolDictType = {
            vol.Required("tariff_id", default=current and str(current.id)): (
                labelled_choices(labels)
            ),
            vol.Required("change", default=_CHANGES[0]): named_choices(
                "tariff_change", _CHANGES
            ),
        }
        return await self.show(step_id="tariffs", fields=fields)

    async def edit_chosen(self) -> ConfigFlowResult:
        """Open the form that suits the chosen tariff."""
        return await self.async_step_tariff()

    async def async_step_tariff(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the terms of set_tariff."""
        with Attempt() as attempt:
            if user_input is not None:
                return await self.take_terms(user_input)
            if not self.chosen and await self.load_tariffs():
                return await self.async_step_tariffs()
        fields: VolDictType = {
            (vol.Required if name == "price" else vol.Optional)(name): self.field(name)
            for name in SIMPLE_FIELDS
        }
        values = user_input or await self.filled_in()
        return await self.show(
            step_id="tariff", fields=fields, values=values, error=attempt.error
        )

    async def async_step_tariff_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Say which hours are priced again, and what the list becomes."""
        with Attempt() as attempt:
            if user_input is not None:
                return await self._save()
        old, wording = self.runtime.history.tariffs.data, await load_wording(self.hass)
        new = self._tariff_change(old)
        told = effect(old, new, dt_util.utcnow().timestamp(), wording)
        return await self.show(
            step_id="tariff_confirm",
            fields={},
            error=attempt.error,
            placeholders={"effect": told, "tariffs": listed(new, wording)},
        )

    async def take_terms(self, typed: dict[str, Any]) -> ConfigFlowResult:
        """Check what was typed, and go on to say what it does."""
        tariff, since = parse_tariff(self.hass, typed), parse_since(self.hass, typed)
        known, now = self.runtime.history.tariffs.data, dt_util.utcnow().timestamp()
        self.question(surprises(tariff.terms() | {"since": since}, typed, now))
        if self.chosen and self.is_correction:
            if since is None:
                since = DAWN if self.chosen in known[:1] else self.chosen.since
            new = DatedTariff(self.chosen.id, since, tariff)
            if any(other.since == since and other.id != new.id for other in known):
                raise InvalidInputError("start_taken", name="since")
            self._tariff_change = partial(corrected, new=new)
        else:
            self._tariff_change = partial(added, tariff=tariff, since=since, now=now)
        # The form has said what the very first does.
        return await (self.async_step_tariff_confirm() if known else self._save())

    async def _save(self) -> ConfigFlowResult:
        history = self.runtime.history
        async with history.archive.gate.unless_closed():
            await history.tariffs.edit(self._tariff_change)
        self.drop_outdated_price()
        return await self.finish_with_statistics()

    def field(self, name: str) -> Selector[Any]:
        """Return the form's field for a term."""
        if name in CHOICES:
            return field_for(CHOICES[name], name)
        currency = self.hass.config.currency
        units = {
            **{key: kind.unit for key, kind in COUNTS.items()},
            **dict.fromkeys(PRICES, f"{currency}/kWh"),
            **dict.fromkeys(DEMAND_PRICES, f"{currency}/kW"),
            **dict.fromkeys(CONTRACTS, "kW"),
            **dict.fromkeys(TAXES, "%"),
            "lighting": currency,
        }
        unit = units.get(name)
        return TextField(TextSelectorConfig(suffix=unit) if unit else None)

    async def filled_in(self) -> dict[str, object]:
        """Return the chosen tariff, as the owner would type it."""
        if not self.chosen:
            return {}
        terms = self.chosen.tariff.terms()
        if self.is_correction and self.chosen.since > DAWN:
            terms["since"] = self.chosen.since
        wording = await load_wording(self.hass)
        return as_typed(self.hass, terms, wording.decimal_mark)
