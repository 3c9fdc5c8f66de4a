# Copy of originals/conditioner_common/link_records.py, by scripts/sync-shared.
"""What is known of each entry's link, kept while the entry is not loaded too."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..device.conditioner import LinkRecord
from ..device.wire.endpoint import Endpoint
from .entry_data import endpoint_of

# By entry id.
_RECORDS: HassKey[dict[str, tuple[Endpoint, LinkRecord]]] = HassKey(__name__)


@callback
def async_get_link_record(hass: HomeAssistant, entry: ConfigEntry) -> LinkRecord:
    """Return an entry's record. One that has moved elsewhere starts afresh."""
    records, endpoint = hass.data.setdefault(_RECORDS, {}), endpoint_of(entry.data)
    if entry.entry_id not in records or records[entry.entry_id][0] != endpoint:
        records[entry.entry_id] = endpoint, LinkRecord()
    return records[entry.entry_id][1]


@callback
def async_remove_link_record(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Forget an entry's record."""
    hass.data.get(_RECORDS, {}).pop(entry.entry_id, None)
