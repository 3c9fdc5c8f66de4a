# Copy of originals/conditioner_common/repairs.py, by scripts/sync-shared.
"""Raises a conditioner's repairs, under the name that its owner knows it by."""

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, issue_registry as ir
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from .entry_data import endpoint_of


@callback
def async_name_of(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Return a conditioner's name, and its connection if another has that name too."""

    def name(entry: ConfigEntry) -> str:
        devices = dr.async_entries_for_config_entry(dr.async_get(hass), entry.entry_id)
        return next((d.name_by_user for d in devices if d.name_by_user), entry.title)

    names = [name(other) for other in hass.config_entries.async_entries(entry.domain)]
    if names.count(own := name(entry)) > 1:
        return f"{own} ({endpoint_of(entry.data)})"
    return own


@callback
def async_show_repair(
    hass: HomeAssistant,
    entry: ConfigEntry,
    key: str,
    is_shown: bool,
    *,
    is_fixable: bool = False,
) -> None:
    """Raise or clear one of a conditioner's repairs."""
    issue_id = f"{key}_{entry.entry_id}"
    if not is_shown:
        ir.async_delete_issue(hass, entry.domain, issue_id)
        return
    ir.async_create_issue(
        hass,
        entry.domain,
        issue_id,
        data={"entry_id": entry.entry_id, "key": key},
        is_fixable=is_fixable,
        severity=ir.IssueSeverity.WARNING,
        translation_key=key,
        translation_placeholders={"name": async_name_of(hass, entry)},
    )


@callback
def async_follow_names(hass: HomeAssistant, domain: str) -> None:
    """Keep the open repairs' names right when a conditioner is renamed or added."""

    @callback
    def rename(*change: object) -> None:
        for issue in list(ir.async_get(hass).issues.values()):
            if issue.domain == domain and issue.active and (data := issue.data):
                key, is_fixable = str(data["key"]), bool(issue.is_fixable)
                if entry := hass.config_entries.async_get_entry(str(data["entry_id"])):
                    async_show_repair(hass, entry, key, True, is_fixable=is_fixable)

    hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, rename)
    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, rename)
