"""An import: all is read first, and only then is anything changed."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..billing.prices import TWINS, DatedTariff, in_force
from ..billing.tariff_edits import Tariffs
from ..common.typed_input import find_key
from ..device.errors import InvalidInputError
from ..helpers import error_text, translate
from ..history.sync import History
from ..presentation.labels import field_labels
from ..presentation.wording import load_wording
from ..timeline.span import DAWN
from ..typed_input.tariffs import MODALITIES, SUBGROUPS
from ..typed_input.text import quoted
from .csv_file import TariffFile
from .distributors import Distributor, find
from .merge import Merge
from .rows import MODALITY_NAMES
from .service import ServiceError, get_service
from .spans import Spans

# The terms that can be missing, and that the form does not ask for.
_LABELS = {
    "fio_b": "common.aneel_fio_b",
    "reactive_price": "common.aneel_reactive_price",
}


@dataclass(frozen=True)
class Kind:
    """A subgroup, and one of its modalities."""

    subgroup: str
    modality: str

    @classmethod
    def parse(cls, typed: Mapping[str, object]) -> Kind:
        """Read both fields. A modality may have its Portuguese name."""
        subgroup = _one_of("subgroup", typed["subgroup"], SUBGROUPS)
        named = MODALITY_NAMES.get(find_key(typed["modality"], MODALITY_NAMES) or "")
        modality = named or _one_of("modality", typed["modality"], MODALITIES)
        if subgroup not in MODALITIES[modality].subgroups:
            raise InvalidInputError("wrong_modality", name="modality", value=subgroup)
        return cls(subgroup, modality)


@dataclass
class Import:
    """What has been read, and is ready to be saved."""

    distributor: Distributor
    kind: Kind
    merge: Merge
    flags: dict[str, float]
    # Why the flags or Fio B could not be read, by the key of the note that says so.
    failures: dict[str, ServiceError]

    async def save(self, history: History) -> int:
        """Change the tariffs and the flags; return how many tariffs changed."""
        book = history.tariffs
        async with history.archive.gate.unless_closed():
            await book.load()
            old = book.data
            await book.edit(self.merge)
            if self.flags:
                await book.set_flags(self.flags)
        return sum(dated not in old for dated in book.data)

    def missing(self, tariffs: Tariffs) -> list[str]:
        """Return the terms that the imported tariffs need, and that they lack."""
        imported = [dated.tariff for dated in tariffs if self.merge.covers(dated.since)]
        needs = MODALITIES[self.kind.modality].needs
        missing = [n for n in needs if any(getattr(t, n) is None for t in imported)]
        if any(last.net_metering == "gd2" and not last.fio_b for last in imported[-1:]):
            missing.append("fio_b")
        if any(t.demand_price and t.reactive_price is None for t in imported[-1:]):
            missing.append("reactive_price")
        return missing

    async def notes(self, hass: HomeAssistant, tariffs: Tariffs) -> list[str]:
        """Say what the owner should know of the tariffs that this import makes."""
        wording, prices = await load_wording(hass), self.merge.prices
        notes: dict[str, dict[str, str]] = {}
        if missing := self.missing(tariffs):
            labels = await field_labels(hass, "aneel_distributor")
            names = [
                labels.get(name) or await translate(hass, _LABELS[name])
                for name in missing
            ]
            notes["common.aneel_missing"] = {"terms": "; ".join(names)}
        current = in_force(tariffs, dt_util.utcnow().timestamp())
        if current and _lacks_taxes(current):
            notes["common.aneel_no_taxes"] = {}
        newest = in_force(tariffs, self.merge.start_of(day := prices.whole[-1].start))
        if newest and newest.tariff.fio_b and not self.merge.fio_b.on(day):
            notes["common.aneel_old_fio_b"] = {}
        if prices.broken:
            notes["common.aneel_skipped"] = {
                "days": "; ".join(map(wording.day, prices.broken))
            }
        if (last := max(span.end for span in prices.whole)) < dt_util.now().date():
            notes["common.aneel_outdated"] = {"day": wording.day(last)}
        for key, error in self.failures.items():
            notes[key] = {"error": await error_text(hass, error)}
        return [await translate(hass, key, **details) for key, details in notes.items()]


@dataclass(frozen=True)
class Source:
    """A file or the service, with the distributors that it has."""

    hass: HomeAssistant
    file: TariffFile | None
    distributors: Collection[Distributor]

    @classmethod
    async def open(cls, hass: HomeAssistant, path: str | None = None) -> Source:
        """Look through a file or, without one, ask the service."""
        if path is None:
            return cls(hass, None, await get_service(hass).distributors())
        folder = hass.config.config_dir
        file = await hass.async_add_executor_job(TariffFile, folder, path)
        return cls(hass, file, file.distributors)

    async def read(
        self,
        typed: object,
        kind: Kind,
        known: Tariffs,
        given: Mapping[str, Any],
        since: int | None = None,
    ) -> Import:
        """Read all that one distributor has for the owner of some tariffs."""
        spellings, service = find(typed, self.distributors), get_service(self.hass)
        subgroup, modality = kind.subgroup, MODALITIES[kind.modality]
        # Reactive excess, which only those with a demand pay, has the TE of B1.
        subgroups = (
            [subgroup, "B1"] if "demand_price" in modality.prices else [subgroup]
        )
        if self.file:
            prices = await self.hass.async_add_executor_job(
                self.file.prices, spellings, subgroups
            )
        else:
            prices = await service.prices(spellings, subgroups)
        distributor = min(spellings)
        own = _usable(
            Spans.of(prices, subgroup, kind.modality, modality.prices),
            distributor,
            kind,
        )
        flags, fio_b, failures = {}, set(), {}
        if not self.file:
            try:
                flags = await service.flags()
            except ServiceError as err:
                failures["common.aneel_no_flags"] = err
            if any(dated.tariff.net_metering == "gd2" for dated in known):
                try:
                    fio_b = await service.fio_b(spellings, subgroup)
                except ServiceError as err:
                    failures["common.aneel_no_fio_b"] = err
        twin = TWINS[kind.modality]
        merge = Merge(
            kind.modality,
            own,
            Spans.of(prices, subgroup, twin, MODALITIES[twin].prices),
            Spans.of(fio_b, subgroup, kind.modality, ["fio_b"]),
            Spans.of(prices, "B1", "conventional", ["te"]),
            dt_util.get_default_time_zone(),
            given,
            since or DAWN,
        )
        return Import(distributor, kind, merge, flags, failures)


def _usable(spans: Spans, distributor: Distributor, kind: Kind) -> Spans:
    """Refuse prices whose newest is broken: the one before would pass for it."""
    newest = spans.whole[-1].start if spans.whole else date.min
    if spans.broken and spans.broken[-1] >= newest:
        raise InvalidInputError(
            "broken_tariff", value=distributor.label, day=spans.broken[-1].isoformat()
        )
    if not spans.whole:
        raise InvalidInputError(
            "no_such_tariff",
            name="distributor",
            value=kind.subgroup,
            distributor=distributor.label,
        )
    return spans


def _lacks_taxes(dated: DatedTariff) -> bool:
    return not (dated.tariff.icms or dated.tariff.pis or dated.tariff.cofins)


def _one_of(name: str, typed: object, keys: Collection[str]) -> str:
    if key := find_key(typed, keys):
        return key
    raise InvalidInputError(
        "not_listed", name=name, value=quoted(typed), valid=", ".join(keys)
    )
