"""What all pages to print share: their heading, their templates and their files."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from ..history.errors import ArchiveError
from ..history.outputs.statistics import meter_name
from ..roster import roster_of
from ..timeline.span import Span
from .downloads import new_export_path, prune_exports, signed_url


class Heading(NamedTuple):
    """Whose page it is, and when it was made. The names are the owner's text."""

    meter: str
    place: str
    # Of each meter that measured in the page's range.
    serial_numbers: list[int]
    made_at: float


class File(NamedTuple):
    """A file to make. Each meter keeps its newest ones of each kind."""

    # The unique id of its entry.
    meter: str
    render: Callable[[], str]
    suffix: str = ".html"
    encoding: str = "utf-8"


def heading_of(hass: HomeAssistant, entry: ConfigEntry, span: Span) -> Heading:
    """Return the heading of a meter's page that is made now."""
    return Heading(
        meter_name(hass, entry),
        hass.config.location_name,
        roster_of(hass).serial_numbers(str(entry.unique_id), span),
        dt_util.utcnow().timestamp(),
    )


@cache
def template(name: str) -> Template:
    """Return a page's template. It blocks."""
    return Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template(f"{name}.html.jinja")


async def write_files(
    hass: HomeAssistant, files: Sequence[File]
) -> list[tuple[Path, str]]:
    """Return the path and the link of each new file."""
    written = []
    for file in files:
        path = new_export_path(
            hass, roster_of(hass).serial_number(file.meter), file.suffix
        )
        await hass.async_add_executor_job(_write, path, file)
        written.append((path, signed_url(hass, path)))
    return written


def _write(path: Path, file: File) -> None:
    text = file.render()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding=file.encoding, errors="replace", newline="")
    except OSError as err:
        with suppress(OSError):
            path.unlink()
        raise ArchiveError(f"{path}: {err}") from err
    prune_exports(path)
