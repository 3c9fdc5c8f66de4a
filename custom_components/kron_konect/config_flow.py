"""The config flow: adds a meter, by hand or by discovery, or reconfigures it."""

import asyncio
from collections.abc import Mapping
from itertools import product
from typing import Any, override

from homeassistant.config_entries import (
    SOURCE_IGNORE,
    SOURCE_RECONFIGURE,
    SOURCE_USER,
    ConfigEntry,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import CONF_TYPE
from homeassistant.core import callback
from homeassistant.helpers.service_info.dhcp import DhcpServiceInfo
from homeassistant.helpers.typing import DiscoveryInfoType, VolDictType
import voluptuous as vol

from .const import (
    CONF_BAUDRATE,
    CONF_FRAMING,
    CONF_SYNC_HISTORY,
    CONF_UNIT_ID,
    DOMAIN,
    Transport,
)
from .device.errors import (
    GarbledAnswerError,
    InvalidInputError,
    LineConflictError,
    SecondClientError,
    UnsupportedModelError,
)
from .device.models import Identity, Model
from .device.settings_table import BAUDRATES, FRAMINGS
from .device.wire.errors import (
    DeviceError,
    NoAnswerError,
    PortUnusableError,
    WrongDeviceError,
)
from .device.wire.turns import Priority
from .energy_dashboard.manager import add_meter
from .energy_dashboard.preferences import Role
from .flows.connection_forms import (
    CONNECTION_SCHEMAS,
    describe_connection,
    parse_connection,
)
from .flows.form_fields import named_choices
from .flows.options_flow import KonectOptionsFlow
from .helpers import Attempt, error_text, notify, translate
from .link import discovery
from .link.buses import open_unit
from .link.places import entries_on_link, is_answering, line_of, paused, sets_the_line
from .link.relocation import note_found
from .link.replacement import offer_replacement
from .roster import async_load_roster

# All entries that share a port must have the same.
_LINE_SETTINGS = (CONF_TYPE, CONF_BAUDRATE, CONF_FRAMING)
_ENERGY_ROLE = "energy_role"
_NO_ROLE = "none"
_ROLE_FIELD: VolDictType = {
    vol.Required(_ENERGY_ROLE, default=_NO_ROLE): named_choices(
        "role", (*Role, _NO_ROLE)
    )
}
_HISTORY_SCHEMA = vol.Schema(
    {vol.Required(CONF_SYNC_HISTORY, default=True): bool, **_ROLE_FIELD}
)
# A script may send the same answers as for a Konect.
_READ_ONLY_SCHEMA = vol.Schema(_ROLE_FIELD, extra=vol.REMOVE_EXTRA)


class KonectConfigFlow(ConfigFlow, domain=DOMAIN):
    """Talks to the meter before it stores anything."""

    VERSION = 1

    _model: Model
    _serial_number: int
    _role = _NO_ROLE

    def __init__(self) -> None:
        """Start with an empty form."""
        self._data: dict[str, Any] = {}
        self._search: asyncio.Task[DeviceError | None] | None = None
        self._search_error: DeviceError | None = None

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> KonectOptionsFlow:
        return KonectOptionsFlow()

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        return self.async_show_menu(step_id="user", menu_options=list(Transport))

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask how the meter is reached now."""
        self._data = dict(self._get_reconfigure_entry().data)
        return self.async_show_menu(step_id="reconfigure", menu_options=list(Transport))

    @override
    async def async_step_integration_discovery(
        self, discovery_info: DiscoveryInfoType
    ) -> ConfigFlowResult:
        """Offer a meter that a scan of its bus has found."""
        meter = discovery_info["meter"]
        self._data, self._model = discovery_info["place"], meter.model
        return await self._offer(meter.serial_number)

    @override
    async def async_step_dhcp(
        self, discovery_info: DhcpServiceInfo
    ) -> ConfigFlowResult:
        """Ask who is at an announced address; then offer the meter, or follow it."""
        address = discovery_info.ip
        entry = discovery.entry_with_mac(self.hass, discovery_info.macaddress)
        if entry and not await discovery.should_follow(entry.data, address):
            # The meter has few sockets, and there is nothing to learn from it.
            await self.async_set_unique_id(entry.unique_id, raise_on_progress=False)
            self._abort_if_unique_id_configured()
        self._data = discovery.own_port_at(address, entry)
        try:
            identity = await self._identify(self._data)
        except DeviceError as err:
            if not isinstance(err, WrongDeviceError):
                discovery.announce_again(self.hass, discovery_info)
            return self.async_abort(reason="not_a_meter")
        self._model = identity.model
        entry = await self._set_meter(identity.serial_number)
        if entry and await discovery.should_follow(entry.data, address):
            return await self._move_entry(entry, "already_configured")
        return await self._offer(identity.serial_number)

    async def async_step_serial(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a serial port."""
        return await self._try_connection(Transport.SERIAL, user_input)

    async def async_step_tcp(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the meter's own network address."""
        return await self._try_connection(Transport.TCP, user_input)

    async def async_step_rtu_over_tcp(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a transparent gateway."""
        return await self._try_connection(Transport.RTU_OVER_TCP, user_input)

    async def async_step_no_answer(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Say what to check, and offer to search."""
        return self.async_show_menu(
            step_id="no_answer", menu_options=["search", "serial"]
        )

    async def async_step_search(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Try every speed and framing."""
        if self._search is None:
            self._search = self.hass.async_create_task(
                self._find_line(), eager_start=False
            )
        if not self._search.done():
            return self.async_show_progress(
                step_id="search", progress_action="search", progress_task=self._search
            )
        self._search_error, self._search = self._search.result(), None
        return self.async_show_progress_done(
            next_step_id="not_found" if self._search_error else "found"
        )

    async def async_step_found(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go on with the speed and framing that answered."""
        return await self._try_connection(Transport.SERIAL, self._data)

    async def async_step_not_found(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go back to the form, with what kept the search from finding the meter."""
        error = self._search_error
        if error is None or _is_silence(error):
            return self._show_form(Transport.SERIAL, {"base": "not_found"})
        return await self._show_error(Transport.SERIAL, error)

    async def async_step_history(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Say what was found, and ask about its history and the Energy dashboard."""
        is_read_only = self._model.is_read_only
        is_offer = self.source != SOURCE_USER
        # An offer can be weeks old.
        is_gone = user_input is not None and is_offer and not await self._is_there()
        if user_input is None or is_gone:
            schema = _READ_ONLY_SCHEMA if is_read_only else _HISTORY_SCHEMA
            return self.async_show_form(
                step_id="read_only" if is_read_only else "history",
                data_schema=self.add_suggested_values_to_schema(schema, user_input)
                if is_gone
                else schema,
                errors={"base": "gone"} if is_gone else None,
                description_placeholders=self._placeholders(),
            )
        self._role = user_input[_ENERGY_ROLE]
        return self.async_create_entry(
            title=self._placeholders()["name"],
            data=self._data,
            options={CONF_SYNC_HISTORY: user_input.get(CONF_SYNC_HISTORY, False)},
        )

    # The same step, for a model that has no history.
    async_step_read_only = async_step_history

    @override
    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        """Put the new meter in the Energy dashboard, if that was chosen."""
        if self._role == _NO_ROLE:
            return result
        entry = result["result"]
        with Attempt() as attempt:
            if self._model.is_read_only and entry.state is not ConfigEntryState.LOADED:
                raise NoAnswerError  # Its live sensors do not exist yet.
            await add_meter(self.hass, entry, Role(self._role))
        if err := attempt.error:
            # The entry exists by now, so the flow can no longer show an error.
            told = [
                await translate(self.hass, "common.energy_not_added"),
                await error_text(self.hass, err),
            ]
            await notify(self.hass, entry, "energy", told)
        return result

    async def _try_connection(
        self, transport: Transport, user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        """Show a transport's form, or ask the meter that the filled form names."""
        if user_input is None:
            return self._show_form(transport)
        self._data = {**user_input, CONF_TYPE: transport.value}
        try:
            self._data = await parse_connection(self.hass, self._data)
            async with paused(self.hass, await self._in_the_way()):
                identity = await self._identify(self._data)
            await self._check_line(identity)
        except InvalidInputError as err:
            errors = {err.placeholders["name"]: err.reason}
            return self._show_form(transport, errors, err.placeholders)
        except DeviceError as err:
            return await self._show_error(transport, err)
        self._model = identity.model
        entry = await self._set_meter(identity.serial_number)
        if self.source == SOURCE_RECONFIGURE:
            own = self._get_reconfigure_entry()
            offer_replacement(self.hass, own, identity.serial_number, self._data)
            self._abort_if_unique_id_mismatch()
            return await self._move_entry(own, "reconfigure_successful")
        if entry and entry.source != SOURCE_IGNORE:
            if entry.data != self._data:
                return await self._move_entry(entry, "already_configured")
            self._abort_if_unique_id_configured()
        return await self.async_step_history()

    async def _show_error(
        self, transport: Transport, error: DeviceError
    ) -> ConfigFlowResult:
        if transport is Transport.SERIAL and _is_silence(error):
            return await self.async_step_no_answer()
        is_foreign = isinstance(error, GarbledAnswerError)
        reason = WrongDeviceError.reason if is_foreign else error.reason
        return self._show_form(transport, {"base": reason}, {"detail": str(error)})

    async def _set_meter(self, serial_number: int) -> ConfigEntry | None:
        """Take the key of the meter that has answered, and return its entry."""
        self._serial_number = serial_number
        key = (await async_load_roster(self.hass)).key_of(serial_number)
        return await self.async_set_unique_id(key, raise_on_progress=False)

    async def _offer(self, serial_number: int) -> ConfigFlowResult:
        """Show a discovered meter, in place of an offer at an address it has left."""
        await self._set_meter(serial_number)
        self._abort_if_unique_id_configured()
        found = self.context["title_placeholders"] = self._placeholders()
        for flow in self._async_in_progress(
            match_context={"unique_id": self.unique_id}
        ):
            # A form that someone has left open shows no card.
            if not (offered := flow["context"].get("title_placeholders")):
                continue
            if offered == found or flow["context"]["source"] != self.source:
                return self.async_abort(reason="already_in_progress")
            self.hass.config_entries.flow.async_abort(flow["flow_id"])
        return await self.async_step_history()

    async def _move_entry(self, entry: ConfigEntry, reason: str) -> ConfigFlowResult:
        """Point an entry at the place where its meter has just answered."""
        await note_found(self.hass, entry, self._data)
        self.hass.config_entries.async_update_entry(entry, data=self._data)
        self.hass.config_entries.async_schedule_reload(entry.entry_id)
        return self.async_abort(
            reason=reason, description_placeholders=self._placeholders()
        )

    def _placeholders(self) -> dict[str, str]:
        """Return the placeholders that say which meter answered, and where."""
        return {
            "name": f"{self._model.name} {self._serial_number}",
            "place": describe_connection(self._data),
            "unit_id": str(self._data[CONF_UNIT_ID]),
        }

    @callback
    def _show_form(
        self,
        transport: Transport,
        errors: dict[str, str] | None = None,
        placeholders: Mapping[str, str] | None = None,
    ) -> ConfigFlowResult:
        known = self._data if self._data.get(CONF_TYPE) == transport else {}
        if CONF_BAUDRATE in known:
            # The frontend marks a chosen option only if it is text.
            known = {**known, CONF_BAUDRATE: str(known[CONF_BAUDRATE])}
        return self.async_show_form(
            step_id=transport.value,
            data_schema=self.add_suggested_values_to_schema(
                CONNECTION_SCHEMAS[transport], known
            ),
            errors=errors,
            description_placeholders=placeholders,
        )

    async def _in_the_way(self, *, always: bool = False) -> list[ConfigEntry]:
        """Return the entries that can let go of a port which is tried another way.

        They are the one being reconfigured, and those whose meter is silent anyway.
        """
        own = self.hass.config_entries.async_get_entry(self.context.get("entry_id", ""))
        others = await entries_on_link(self.hass, self._data)
        return [
            entry
            for entry in (
                *([own] if own else ()),
                *(e for e in others if e is not own and not is_answering(e)),
            )
            if always
            or any(entry.data.get(k) != self._data.get(k) for k in _LINE_SETTINGS)
        ]

    async def _check_line(self, identity: Identity) -> None:
        """Raise if the entry of a silent meter would keep the port from this one."""
        if sets_the_line(self._data):
            key = (await async_load_roster(self.hass)).key_of(identity.serial_number)
            for other in await entries_on_link(self.hass, self._data, but=key):
                # An entry that is reconfigured takes the new line, whoever answers.
                is_own = other.entry_id == self.context.get("entry_id")
                if not is_own and (line := line_of(other.data)) != line_of(self._data):
                    raise LineConflictError(" ".join(map(str, line.values())))

    async def _is_there(self) -> bool:
        try:
            identity = await self._identify(self._data)
        except DeviceError:
            return False
        return identity.serial_number == self._serial_number

    async def _identify(self, data: dict[str, Any], attempts: int = 2) -> Identity:
        async with open_unit(self.hass, data) as unit:
            return await unit.identify(Priority.COMMAND, attempts=attempts)

    async def _find_line(self) -> DeviceError | None:
        """Keep the first speed and framing that answer, or return why none did."""
        lines, cause = list(product(BAUDRATES, FRAMINGS)), None
        async with paused(self.hass, await self._in_the_way(always=True)):
            for done, (baudrate, framing) in enumerate(lines):
                self.async_update_progress(done / len(lines))
                data = {**self._data, CONF_BAUDRATE: baudrate, CONF_FRAMING: framing}
                try:
                    await self._identify(data, attempts=1)
                except UnsupportedModelError:
                    pass  # The line is right, and the next step names the model.
                except DeviceError as err:
                    # A line that could not be tried says nothing of the meter. An
                    # adapter that lacks a framing could not reach it there anyway.
                    if not _is_silence(err) and not isinstance(err, PortUnusableError):
                        cause = err
                    continue
                self._data = data
                return None
        return cause or NoAnswerError()


def _is_silence(error: DeviceError) -> bool:
    return isinstance(error, NoAnswerError) and not isinstance(error, SecondClientError)
