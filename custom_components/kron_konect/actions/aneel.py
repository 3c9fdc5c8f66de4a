"""The action that imports tariffs from ANEEL's open data."""

from homeassistant.core import ServiceCall, SupportsResponse
from homeassistant.helpers import config_validation as cv
import voluptuous as vol

from ..aneel.importer import Kind, Source
from ..aneel.typed_fields import OWNERS_TERMS, parse_file, parse_owners_terms
from ..aneel.updates import Updates
from ..coordinator import KonectEntry
from ..typed_input.times import parse_since
from .action import Action, Response


async def _import_tariffs(entry: KonectEntry, call: ServiceCall) -> Response:
    hass, typed, history = call.hass, call.data, entry.runtime_data.history
    kind, path = Kind.parse(typed), parse_file(typed)
    given, since = parse_owners_terms(hass, typed), parse_since(hass, typed)
    updates, book = Updates(hass, entry), history.tariffs
    if typed.get("keep_current") is False:
        # First, so that it also works while the site is down.
        await updates.stop()
    source = await Source.open(hass, path)
    await book.load()
    found = await source.read(typed["distributor"], kind, book.data, given, since)
    changed = await found.save(history)
    is_kept = not path and bool(
        typed.get("keep_current") or await updates.subscription()
    )
    await (updates.follow(found) if is_kept else updates.stop())
    await history.publisher.publish()
    return {
        "distributor": found.distributor.label,
        "subgroup": kind.subgroup,
        "modality": kind.modality,
        "source": "file" if path else "service",
        "periods": [
            {"start": span.start.isoformat(), "end": span.end.isoformat(), **span.terms}
            for span in found.merge.prices.whole
        ],
        "changed": changed,
        "flags_until": max(found.flags, default=None),
        "keep_current": is_kept,
        "missing": found.missing(book.data),
        "notes": await found.notes(hass, book.data),
    }


ACTIONS = {
    "import_tariffs": Action(
        _import_tariffs,
        {
            **{
                vol.Required(n): cv.match_all
                for n in ("distributor", "subgroup", "modality")
            },
            **{vol.Optional(n): cv.match_all for n in ("file", "since", *OWNERS_TERMS)},
            vol.Optional("keep_current"): cv.boolean,
        },
        SupportsResponse.OPTIONAL,
        is_for_admins=True,
    )
}
