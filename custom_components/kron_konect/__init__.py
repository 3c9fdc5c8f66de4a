"""The Kron Konect integration."""

from contextlib import AsyncExitStack, suppress
from functools import partial

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
    ConfigEntryState,
)
from homeassistant.const import EVENT_HOMEASSISTANT_STOP, Platform
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers import config_validation as cv, device_registry as dr
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.typing import ConfigType
from homeassistant.util.hass_dict import HassKey

from .aneel.updates import Updates
from .backup import backup_gate
from .common.dashboard import async_setup_dashboard
from .const import DOMAIN
from .coordinator import KonectCoordinator, KonectEntry, Runtime
from .device._recall import recall_identity
from .device.meter import Meter
from .device.models import Identity
from .device.quantities import Hardware
from .device.wire.errors import LinkError
from .documents.bills import Bills
from .documents.downloads import ExportView
from .documents.outlook import OutlookCoordinator
from .energy_dashboard.manager import follow_tariffs, watch_double_counting
from .helpers import device_of, dismiss, translated_errors
from .history.archive.access import Archive
from .history.inventory import inventory_store
from .history.schedule import Schedule
from .history.sync import History, archive_path
from .issues import Issue, clear_issue
from .link.buses import open_unit
from .link.relocation import show_moves
from .link.replacement import forget_old_meter, note_new_post
from .presentation.spectrum import Spectrum
from .roster import async_load_roster, serial_of
from .services import async_setup_services

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.CALENDAR,
    Platform.DATE,
    Platform.IMAGE,
    Platform.SENSOR,
    Platform.SWITCH,
]
_ERASE_TIMES: HassKey[dict[int, float]] = HassKey(f"{DOMAIN}_erase_times")
# The entries that Home Assistant will try again by itself, with nobody waiting.
_RETRIED: HassKey[set[str]] = HassKey(f"{DOMAIN}_retried")
_CONNECTIONS = {
    Hardware.ETHERNET: dr.CONNECTION_NETWORK_MAC,
    Hardware.WIFI: dr.CONNECTION_NETWORK_MAC,
    Hardware.BLUETOOTH: dr.CONNECTION_BLUETOOTH,
}


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the actions, the dashboard and the download of exports."""
    await async_load_roster(hass)
    async_setup_services(hass)
    async_setup_dashboard(hass, DOMAIN)
    hass.http.register_view(ExportView())
    note_retry = partial(_note_retry, hass.data.setdefault(_RETRIED, set()))
    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, note_retry)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: KonectEntry) -> bool:
    """Set up a meter, also one that is away. Nothing is written to it."""
    await note_new_post(hass, entry)
    forget_old_meter(hass, entry)
    await show_moves(hass, entry)
    # Home Assistant runs this after a failed set-up too, which frees the port.
    resources = AsyncExitStack()
    entry.async_on_unload(resources.aclose)
    with translated_errors(ConfigEntryNotReady):
        unit = await resources.enter_async_context(
            open_unit(hass, entry.data, serial_of(hass, entry))
        )

    meter = Meter(unit)
    coordinator = KonectCoordinator(hass, entry, meter)
    if remembered := _remembered_identity(hass, entry):
        unit.assume(remembered)
        await coordinator.async_refresh()
    else:
        # Until it has answered once, there is nothing to show.
        coordinator.is_patient |= entry.entry_id in hass.data[_RETRIED]
        await coordinator.async_config_entry_first_refresh()
    archive = Archive(archive_path(hass, entry), backup_gate(hass))
    history = History(hass, entry, meter.memory, archive)
    bills = Bills(history, lambda: coordinator.last_update_success)
    outlook = OutlookCoordinator(entry, bills)
    entry.runtime_data = Runtime(
        meter, coordinator, history, Spectrum(meter), bills, outlook
    )
    history.tariffs.followers.append(partial(follow_tariffs, hass, entry))
    _keep_erase_time(hass, meter, resources)
    resources.push_async_callback(history.jobs.close)

    async def release(_: Event) -> None:
        await resources.aclose()

    # Shutdown does not unload entries.
    entry.async_on_unload(hass.bus.async_listen(EVENT_HOMEASSISTANT_STOP, release))
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    await watch_double_counting(hass)
    _probe_once_it_answers(hass, entry)
    if not unit.identity.model.is_read_only:
        schedule = Schedule(hass, entry, coordinator, history, meter)
        schedule.start()
        coordinator.followers.append(schedule.note_poll)
        Updates(hass, entry).watch()
    return True


async def async_unload_entry(hass: HomeAssistant, entry: KonectEntry) -> bool:
    """Unload a meter."""
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Drop a removed meter's repairs. Its archive, statistics and moves stay."""
    dismiss(hass, entry, "restart")
    for issue in Issue:
        clear_issue(hass, entry, issue)
    await inventory_store(hass, entry).async_remove()
    await Updates(hass, entry).stop()


def _remembered_identity(hass: HomeAssistant, entry: KonectEntry) -> Identity | None:
    """Return what the meter was when it last answered, which decides its entities."""
    device = device_of(hass, entry)
    if not (device and device.model and device.sw_version):
        return None
    return recall_identity(serial_of(hass, entry), device.model, device.sw_version)


@callback
def _note_retry(retried: set[str], _: ConfigEntryChange, entry: ConfigEntry) -> None:
    if entry.state is ConfigEntryState.SETUP_RETRY:
        retried.add(entry.entry_id)
    elif entry.state is not ConfigEntryState.SETUP_IN_PROGRESS:
        retried.discard(entry.entry_id)


def _keep_erase_time(
    hass: HomeAssistant, meter: Meter, resources: AsyncExitStack
) -> None:
    """Let the memory's rest after an erase outlast a reload."""
    times, memory = hass.data.setdefault(_ERASE_TIMES, {}), meter.memory
    serial_number = meter.unit.identity.serial_number
    memory.erased_at = times.pop(serial_number, memory.erased_at)
    resources.callback(lambda: times.update({serial_number: memory.erased_at}))


@callback
def _probe_once_it_answers(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Finish the set-up, or redo it if the entities were made for another firmware."""
    coordinator, unit = entry.runtime_data.coordinator, entry.runtime_data.meter.unit
    assumed, is_done = unit.identity, False

    @callback
    def check() -> None:
        nonlocal is_done
        if is_done or not coordinator.has_answered:
            return
        is_done, found = True, unit.identity
        if (found.model, found.firmware) == (assumed.model, assumed.firmware):
            probe = _probe_hardware(hass, entry)
            entry.async_create_background_task(hass, probe, "probe", eager_start=False)
        else:
            hass.config_entries.async_schedule_reload(entry.entry_id)

    if not coordinator.has_answered:
        entry.async_on_unload(coordinator.async_add_listener(check))
    check()


async def _probe_hardware(hass: HomeAssistant, entry: KonectEntry) -> None:
    """Read what only some meters have. Those without it may be slow to say so."""
    coordinator, meter = entry.runtime_data.coordinator, entry.runtime_data.meter
    if not coordinator.data.keys() >= set(coordinator.async_contexts()):
        await coordinator.async_refresh()
    with suppress(LinkError):
        addresses = await meter.read_mac_addresses()
        dr.async_get(hass).async_get_or_create(
            config_entry_id=entry.entry_id,
            identifiers={(DOMAIN, str(entry.unique_id))},
            connections={(_CONNECTIONS[part], mac) for part, mac in addresses.items()},
        )
