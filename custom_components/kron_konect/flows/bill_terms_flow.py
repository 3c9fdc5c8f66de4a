"""The forms that ask for the terms of a bill, as far as the connection needs them."""

from collections.abc import Iterator
from typing import Any, override

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..billing.prices import NO_PRICE, Tariff, in_force
from ..device.errors import InvalidInputError
from ..helpers import Attempt
from ..typed_input.tariffs import CONTRACTS, MODALITIES
from ..typed_input.text import is_blank
from .form_fields import named_choices
from .tariff_flow import SIMPLE_FIELDS, TariffSteps

_EVERY_BILL = ("icms", "pis", "cofins", "flags", "lighting")
_NO_SOLAR = "none"
_SOLAR_FIELDS = {
    _NO_SOLAR: (),
    "gd1": ("credit_refunds_icms",),
    "gd2": ("fio_b", "credit_refunds_icms"),
}
_SOLAR = "net_metering"


class BillTermsSteps(TariffSteps):
    """Asks for the kind of connection, and then for what its bill prints."""

    _modality: str
    _solar: str
    # Whether the owner came here without choosing a tariff from the list.
    _is_direct = False

    @override
    async def edit_chosen(self) -> ConfigFlowResult:
        if self._is_simple:
            return await super().edit_chosen()
        return await self.async_step_bill_terms()

    async def async_step_bill_terms(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the kind of connection."""
        if user_input is not None:
            self._modality, self._solar = user_input["modality"], user_input[_SOLAR]
            return await self.async_step_bill_prices()
        with Attempt() as attempt:
            if not self.chosen:
                now, self._is_direct = dt_util.utcnow().timestamp(), True
                self.chosen = in_force(await self.load_tariffs(), now)
        tariff = self._tariff
        fields: VolDictType = {
            vol.Required(name, default=default): named_choices(name, options)
            for name, default, options in (
                ("modality", tariff.modality, MODALITIES),
                (_SOLAR, tariff.net_metering or _NO_SOLAR, _SOLAR_FIELDS),
            )
        }
        return await self.show(step_id="bill_terms", fields=fields, error=attempt.error)

    async def async_step_bill_prices(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for that connection's terms."""
        with Attempt() as attempt:
            if user_input is not None:
                return await self._take_prices(user_input)
        known = {"flags": True} | await self.filled_in()
        fields: VolDictType = {key: self.field(str(key)) for key in self._keys()}
        return await self.show(
            step_id="bill_prices",
            fields=fields,
            values=user_input or {k: v for k, v in known.items() if k in fields},
            error=attempt.error,
        )

    @property
    def _tariff(self) -> Tariff:
        return self.chosen.tariff if self.chosen else NO_PRICE

    def _keys(self) -> Iterator[vol.Marker]:
        """Yield the kind's fields, and any other term that the tariff has."""
        modality = MODALITIES[self._modality]
        needed, optional = modality.required, modality.optional
        own = self._tariff.terms() if self._is_same_kind else {}
        if own:
            # It may have whole prices in the place of the two parts, or no shoulder.
            lacking = [n for n in needed if n not in own and n not in CONTRACTS]
            optional = (*lacking, *optional)
            needed = tuple(name for name in needed if name not in lacking)
        yield from map(vol.Required, needed)
        others = (name for name in own if own[name] != getattr(NO_PRICE, name))
        names = (*_EVERY_BILL, *optional, *_SOLAR_FIELDS[self._solar], *others, "since")
        hidden = {*needed, _SOLAR, "other_prices", "fio_b", "credit_refunds_icms"}
        hidden -= {*_SOLAR_FIELDS[self._solar]}
        yield from (vol.Optional(n) for n in dict.fromkeys(names) if n not in hidden)

    @property
    def _is_simple(self) -> bool:
        return self._tariff.terms().keys() <= {*SIMPLE_FIELDS}

    @property
    def _is_same_kind(self) -> bool:
        return self._tariff.modality == self._modality and not self._is_simple

    async def _take_prices(self, typed: dict[str, Any]) -> ConfigFlowResult:
        for key in self._keys():
            if isinstance(key, vol.Required) and is_blank(typed[str(key)]):
                raise InvalidInputError("missing_field", name=str(key))
        terms = typed | {_SOLAR: None if self._solar == _NO_SOLAR else self._solar}
        if self._is_same_kind:
            terms["other_prices"] = dict(self._tariff.other_prices)
        if self._is_direct:
            self.is_correction = is_blank(typed.get("since"))
        return await self.take_terms(terms)
