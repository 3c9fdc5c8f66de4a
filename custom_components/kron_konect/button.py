"""Buttons: the harmless commands, and jobs such as the scan and the export."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from html import escape
from typing import override

from homeassistant.components.button import (
    ButtonDeviceClass,
    ButtonEntity,
    ButtonEntityDescription,
)
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .actions.complaint import complain_of_chosen_days
from .actions.summary import create_report
from .coordinator import KonectEntry
from .device.meter import COUNTER_COMMANDS, Command
from .documents.export import export
from .entity import MeterEntity, is_read_only
from .helpers import notify, translate, translated_errors
from .link.discovery import scan_and_tell
from .link.following import restart
from .timeline.span import Span

PARALLEL_UPDATES = 0


async def _send(entry: KonectEntry, *commands: int) -> None:
    for command in commands:
        await entry.runtime_data.meter.send(command)
    await entry.runtime_data.coordinator.async_refresh()


def _link(url: str, text: str) -> str:
    # A Markdown link would be routed inside the frontend, and download nothing.
    return f'<a href="{escape(url)}" target="_blank">{text}</a>'


async def _export_everything(hass: HomeAssistant, entry: KonectEntry) -> None:
    # Spreadsheets set to Portuguese read a comma as the decimal mark.
    is_portuguese = hass.config.language.startswith("pt")
    dialect = "csv_semicolon" if is_portuguese else "csv"
    result = await export(entry.runtime_data.history, Span(), dialect)
    text = partial(translate, hass)
    lines = [
        await text(
            "common.export_ready", records=result.records, bad=result.bad_checksums
        )
    ]
    if result.stopped_at is not None:
        lines.append(await text("common.export_stopped", record=result.stopped_at))
    if result.may_lack_records:
        lines.append(await text("common.report_unread"))
    lines.append(_link(result.url, await text("common.export_link")))
    await notify(hass, entry, "export", lines)


async def _report_last_month(hass: HomeAssistant, entry: KonectEntry) -> None:
    end = dt_util.now().date().replace(day=1)
    start = (end - timedelta(days=1)).replace(day=1)
    report = await create_report(hass, entry, {"start": start, "end": end})
    lines = [
        await translate(hass, "common.report_ready"),
        _link(report["url"], await translate(hass, "common.report_link")),
    ]
    await notify(hass, entry, "report", lines)


async def _complain(hass: HomeAssistant, entry: KonectEntry) -> None:
    urls, text = await complain_of_chosen_days(hass, entry), partial(translate, hass)
    lines = [
        await text("common.complaint_ready"),
        _link(urls["pt-BR"], await text("common.complaint_portuguese")),
        _link(urls["en"], await text("common.complaint_english")),
    ]
    await notify(hass, entry, "complaint", lines)


@dataclass(frozen=True, kw_only=True)
class KonectButtonDescription(ButtonEntityDescription):
    """A button, and what it does. Its device class names it, or else its key."""

    press_fn: Callable[[HomeAssistant, KonectEntry], Awaitable[None]]
    is_for_every_model: bool = False
    entity_category: EntityCategory | None = EntityCategory.CONFIG
    needs_meter: bool = True


BUTTONS = (
    KonectButtonDescription(
        key="restart",
        device_class=ButtonDeviceClass.RESTART,
        press_fn=restart,
    ),
    KonectButtonDescription(
        key="set_clock",
        entity_registry_enabled_default=False,
        press_fn=lambda _, entry: entry.runtime_data.set_clock(),
    ),
    KonectButtonDescription(
        key="sync_demand",
        entity_registry_enabled_default=False,
        press_fn=lambda _, entry: _send(entry, Command.SYNC_DEMAND),
    ),
    KonectButtonDescription(
        key="reset_min_max",
        entity_registry_enabled_default=False,
        press_fn=lambda _, entry: _send(entry, Command.RESET_MIN_MAX),
    ),
    KonectButtonDescription(
        key="reset_peak_demands",
        entity_registry_enabled_default=False,
        press_fn=lambda _, entry: _send(
            entry,
            COUNTER_COMMANDS["active_demand_max"],
            COUNTER_COMMANDS["apparent_demand_max"],
        ),
    ),
    KonectButtonDescription(
        key="scan_bus",
        is_for_every_model=True,
        press_fn=scan_and_tell,
    ),
    KonectButtonDescription(
        key="export_history",
        entity_category=None,
        needs_meter=False,
        press_fn=_export_everything,
    ),
    KonectButtonDescription(
        key="create_report",
        entity_category=None,
        needs_meter=False,
        press_fn=_report_last_month,
    ),
    KonectButtonDescription(
        key="create_complaint",
        entity_category=None,
        needs_meter=False,
        press_fn=_complain,
    ),
    KonectButtonDescription(
        key="cancel_sync",
        needs_meter=False,
        press_fn=lambda _, entry: entry.runtime_data.history.jobs.cancel(),
    ),
)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: KonectEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a meter's buttons."""
    async_add_entities(
        KonectButton(entry, description)
        for description in BUTTONS
        if description.is_for_every_model or not is_read_only(entry)
    )


class KonectButton(MeterEntity, ButtonEntity):
    """A button of the meter."""

    entity_description: KonectButtonDescription

    def __init__(
        self, entry: KonectEntry, description: KonectButtonDescription
    ) -> None:
        """Describe the button."""
        super().__init__(entry, description.key)
        self.entity_description = description
        if description.device_class:
            self._attr_translation_key = None
        self._entry = entry

    @property
    @override
    def available(self) -> bool:
        return super().available or not self.entity_description.needs_meter

    @override
    async def async_press(self) -> None:
        with translated_errors():
            await self.entity_description.press_fn(self.hass, self._entry)
