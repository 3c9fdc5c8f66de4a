"""The actions on the archive."""

from homeassistant.core import ServiceCall, SupportsResponse
from homeassistant.helpers import config_validation as cv
import voluptuous as vol

from ..coordinator import KonectEntry
from ..device.fields import Choice
from ..documents.export import export
from ..history.outputs.csv_file import DIALECTS
from ..typed_input.times import parse_span
from .action import Action, Response, guarded, value_of

FORMAT = Choice(dict(enumerate(DIALECTS)))


async def _export_mass_memory(entry: KonectEntry, call: ServiceCall) -> Response:
    span = parse_span(call.hass, call.data.get("start"), call.data.get("end"))
    result = await export(
        entry.runtime_data.history, span, value_of(call, "format", FORMAT)
    )
    fault = {} if result.stopped_at is None else {"stopped_at": result.stopped_at}
    doubt = {"may_lack_records": True} if result.may_lack_records else {}
    return {
        "path": str(result.path),
        "url": result.url,
        "records": result.records,
        "bad_checksums": result.bad_checksums,
        **fault,
        **doubt,
    }


async def _sync_mass_memory(entry: KonectEntry, call: ServiceCall) -> Response:
    return {"new_records": await entry.runtime_data.history.sync()}


async def _rebuild_statistics(entry: KonectEntry, call: ServiceCall) -> None:
    await entry.runtime_data.history.publisher.publish(afresh=True)


ACTIONS = {
    "export_mass_memory": Action(
        _export_mass_memory,
        {
            vol.Optional("start"): cv.match_all,
            vol.Optional("end"): cv.match_all,
            vol.Optional("format", default="csv"): cv.string,
        },
        SupportsResponse.OPTIONAL,
    ),
    "sync_mass_memory": Action(_sync_mass_memory, response=SupportsResponse.OPTIONAL),
    "rebuild_statistics": guarded(_rebuild_statistics),
}
