"""Adding a meter, and pointing its entry somewhere else."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from itertools import product
from typing import Any, override

from homeassistant.components.usb import get_serial_by_id
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PORT, CONF_TYPE
from homeassistant.core import callback
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectSelector,
    SelectSelectorConfig,
    SerialPortSelector,
)
import voluptuous as vol

from .const import (
    CONF_BAUDRATE,
    CONF_FRAMING,
    CONF_SYNC_HISTORY,
    CONF_UNIT_ID,
    DOMAIN,
    FACTORY_BAUDRATE,
    FACTORY_FRAMING,
    FACTORY_TCP_UNIT_ID,
    FACTORY_UNIT_ID,
    MODBUS_PORT,
    Transport,
)
from .device.errors import GarbledAnswerError
from .device.settings_table import BAUDRATES, FRAMINGS
from .device.unit import Identity
from .device.wire.endpoint import TcpEndpoint
from .device.wire.errors import DeviceError, LinkError, NoAnswerError, WrongDeviceError
from .device.wire.turns import Priority
from .flows.options_flow import KonectOptionsFlow
from .link.buses import open_unit
from .link.relocation import clear_moves


def _whole_number(highest: int) -> vol.All[Any]:
    config = NumberSelectorConfig(min=1, max=highest, mode=NumberSelectorMode.BOX)
    return vol.All(NumberSelector(config), vol.Coerce(int))


# The frontend marks a chosen option only if it is text.
_SPEED = vol.All(
    vol.Coerce(str),
    SelectSelector(SelectSelectorConfig(options=[str(speed) for speed in BAUDRATES])),
    vol.Coerce(int),
)
_SCHEMAS = {
    Transport.SERIAL: vol.Schema(
        {
            vol.Required(CONF_DEVICE): SerialPortSelector(),
            vol.Required(CONF_BAUDRATE, default=str(FACTORY_BAUDRATE)): _SPEED,
            vol.Required(CONF_FRAMING, default=FACTORY_FRAMING): vol.In(FRAMINGS),
            vol.Required(CONF_UNIT_ID, default=FACTORY_UNIT_ID): _whole_number(255),
        }
    ),
    Transport.TCP: vol.Schema(
        {
            vol.Required(CONF_HOST): str,
            vol.Required(CONF_PORT, default=MODBUS_PORT): _whole_number(0xFFFF),
            vol.Required(CONF_UNIT_ID, default=FACTORY_TCP_UNIT_ID): _whole_number(255),
        }
    ),
    Transport.RTU_OVER_TCP: vol.Schema(
        {
            vol.Required(CONF_HOST): str,
            vol.Required(CONF_PORT): _whole_number(0xFFFF),
            vol.Required(CONF_UNIT_ID, default=FACTORY_UNIT_ID): _whole_number(255),
        }
    ),
}
# What every holder of a port must agree on.
_LINE = (CONF_TYPE, CONF_BAUDRATE, CONF_FRAMING)
_HISTORY_SCHEMA = vol.Schema({vol.Required(CONF_SYNC_HISTORY, default=True): bool})


class KonectConfigFlow(ConfigFlow, domain=DOMAIN):
    """Talks to the meter before it stores anything."""

    VERSION = 1

    def __init__(self) -> None:
        """Start with no place given."""
        self._data: dict[str, Any] = {}
        self._search: asyncio.Task[bool] | None = None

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

    async def async_step_serial(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a serial port."""
        return await self._ask(Transport.SERIAL, user_input)

    async def async_step_tcp(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the meter's own network address."""
        return await self._ask(Transport.TCP, user_input)

    async def async_step_rtu_over_tcp(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a transparent gateway."""
        return await self._ask(Transport.RTU_OVER_TCP, user_input)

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
        found, self._search = self._search.result(), None
        return self.async_show_progress_done(
            next_step_id="found" if found else "not_found"
        )

    async def async_step_found(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go on with the speed and framing that answered."""
        return await self._ask(Transport.SERIAL, self._data)

    async def async_step_not_found(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Go back to the form."""
        return self._show_form(Transport.SERIAL, "not_found")

    async def async_step_history(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask whether to keep the archive up to date."""
        if user_input is None:
            return self.async_show_form(step_id="history", data_schema=_HISTORY_SCHEMA)
        return self.async_create_entry(
            title=f"Konect {self.unique_id}", data=self._data, options=user_input
        )

    async def _ask(
        self, transport: Transport, user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        if user_input is None:
            return self._show_form(transport)
        self._data = {**user_input, CONF_TYPE: transport.value}
        try:
            await self._tidy()
            async with self._port_freed():
                identity = await self._identify(self._data)
        except NoAnswerError as err:
            if transport is Transport.SERIAL:
                return await self.async_step_no_answer()
            is_foreign = isinstance(err, GarbledAnswerError)
            return self._show_form(
                transport, (WrongDeviceError if is_foreign else err).reason
            )
        except DeviceError as err:
            return self._show_form(transport, err.reason, str(err))
        await self.async_set_unique_id(
            str(identity.serial_number), raise_on_progress=False
        )
        if self.source != SOURCE_RECONFIGURE:
            self._abort_if_unique_id_configured()
            return await self.async_step_history()
        self._abort_if_unique_id_mismatch()
        entry = self._get_reconfigure_entry()
        await clear_moves(self.hass, entry)
        return self.async_update_reload_and_abort(entry, data=self._data)

    @callback
    def _show_form(
        self, transport: Transport, error: str | None = None, detail: str = ""
    ) -> ConfigFlowResult:
        known = self._data if self._data.get(CONF_TYPE) == transport else {}
        if CONF_BAUDRATE in known:
            known = {**known, CONF_BAUDRATE: str(known[CONF_BAUDRATE])}
        return self.async_show_form(
            step_id=transport.value,
            data_schema=self.add_suggested_values_to_schema(_SCHEMAS[transport], known),
            errors={"base": error} if error else None,
            description_placeholders={"detail": detail},
        )

    async def _tidy(self) -> None:
        """Put what was typed into the form in which it is stored."""
        data = self._data
        if CONF_DEVICE in data:
            data[CONF_DEVICE] = await self.hass.async_add_executor_job(
                get_serial_by_id, data[CONF_DEVICE].strip()
            )
        else:
            endpoint = TcpEndpoint.parse(data[CONF_HOST], data[CONF_PORT])
            data.update({CONF_HOST: endpoint.host, CONF_PORT: endpoint.port})

    @asynccontextmanager
    async def _port_freed(self, *, always: bool = False) -> AsyncIterator[None]:
        """Unload the entry being reconfigured while its port is tried another way."""
        entries = self.hass.config_entries
        entry = entries.async_get_entry(self.context.get("entry_id", ""))
        if not entry or not (
            always or any(entry.data.get(key) != self._data.get(key) for key in _LINE)
        ):
            yield
            return
        await entries.async_unload(entry.entry_id)
        try:
            yield
        finally:
            # Awaited, so that it cannot take the port from under a later step.
            await entries.async_reload(entry.entry_id)

    async def _identify(self, data: dict[str, Any], attempts: int = 2) -> Identity:
        async with open_unit(self.hass, data) as unit:
            return await unit.identify(Priority.COMMAND, attempts=attempts)

    async def _find_line(self) -> bool:
        lines = list(product(BAUDRATES, FRAMINGS))
        async with self._port_freed(always=True):
            for done, (baudrate, framing) in enumerate(lines):
                self.async_update_progress(done / len(lines))
                data = {**self._data, CONF_BAUDRATE: baudrate, CONF_FRAMING: framing}
                with suppress(LinkError):
                    await self._identify(data, attempts=1)
                    self._data = data
                    return True
        return False
