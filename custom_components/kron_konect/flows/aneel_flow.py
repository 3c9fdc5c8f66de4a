"""The forms that import tariffs from ANEEL's open data."""

from dataclasses import asdict
from typing import Any

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.typing import VolDictType
from homeassistant.util import dt as dt_util
import voluptuous as vol

from ..aneel.distributors import choices
from ..aneel.importer import Import, Kind, Source
from ..aneel.typed_fields import parse_file, parse_owners_terms
from ..aneel.updates import Updates
from ..device.errors import InvalidInputError
from ..helpers import Attempt
from ..presentation.tariff_text import effect, listed
from ..presentation.wording import load_wording
from ..typed_input.tariffs import MODALITIES, SUBGROUPS
from ..typed_input.times import parse_since
from .base_flow import OptionsSteps
from .form_fields import TextField, labelled_choices, named_choices


class AneelSteps(OptionsSteps):
    """Asks where to read, then whose tariffs, and shows the change first."""

    _aneel_source: Source
    _aneel_kind: Kind
    _aneel_import: Import
    _keeps_current: bool

    async def async_step_aneel(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the kind of tariff, and for a file. Without one, go online."""
        self.check_loaded()
        updates = Updates(self.hass, self.config_entry)
        with Attempt() as attempt:
            if user_input is not None:
                self._aneel_kind, path = Kind.parse(user_input), parse_file(user_input)
                self._keeps_current = user_input["keep_current"]
                if not self._keeps_current:
                    # First, so that it also works while the site is down.
                    await updates.stop()
                self._aneel_source = await Source.open(self.hass, path)
                await self.load_tariffs()
                return await self.async_step_aneel_distributor()
        followed = await updates.subscription()
        subgroups = {name: name for name in SUBGROUPS}
        fields: VolDictType = {
            vol.Required("subgroup"): labelled_choices(subgroups, dropdown=True),
            vol.Required("modality"): named_choices("aneel_modality", MODALITIES),
            vol.Optional("file"): TextField(),
            vol.Required("keep_current", default=bool(followed)): bool,
        }
        values = user_input or (asdict(followed) if followed else {})
        return await self.show(
            step_id="aneel", fields=fields, values=values, error=attempt.error
        )

    async def async_step_aneel_distributor(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the distributor, and for what neither ANEEL nor the tariffs have."""
        known, kind = self.runtime.history.tariffs.data, self._aneel_kind
        lacking = [
            name
            for name in MODALITIES[kind.modality].needs
            if all(getattr(dated.tariff, name) is None for dated in known)
        ]
        with Attempt() as attempt:
            if user_input is not None:
                given = parse_owners_terms(self.hass, user_input)
                if blank := [name for name in lacking if name not in given]:
                    raise InvalidInputError("missing_field", name=blank[0])
                since = parse_since(self.hass, user_input)
                self._aneel_import = await self._aneel_source.read(
                    user_input["distributor"], kind, known, given, since
                )
                return await self.async_step_aneel_confirm()
        names = choices(self._aneel_source.distributors)
        fields: VolDictType = {
            vol.Required("distributor"): labelled_choices(names, dropdown=True),
            **{vol.Required(name): TextField() for name in lacking},
            vol.Optional("since"): TextField(),
        }
        return await self.show(
            step_id="aneel_distributor",
            fields=fields,
            values=user_input,
            error=attempt.error,
        )

    async def async_step_aneel_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Say which hours are priced again, and what the list becomes."""
        found, history = self._aneel_import, self.runtime.history
        now = dt_util.utcnow().timestamp()
        with Attempt() as attempt:
            if user_input is not None:
                await found.save(history)
                if self._keeps_current:
                    await Updates(self.hass, self.config_entry).follow(found)
                self.drop_outdated_price()
                return await self.finish_with_statistics()
        old, wording = history.tariffs.data, await load_wording(self.hass)
        new = found.merge(old)
        told = [effect(old, new, now, wording), *await found.notes(self.hass, new)]
        return await self.show(
            step_id="aneel_confirm",
            fields={},
            error=attempt.error,
            placeholders={
                "distributor": found.distributor.label,
                "effect": "\n\n".join(told),
                "tariffs": listed(new, wording),
            },
        )
