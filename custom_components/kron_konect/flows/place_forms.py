"""The forms that say where a meter is, one for each transport."""

from typing import Any

from homeassistant.const import CONF_DEVICE, CONF_HOST, CONF_PORT
from homeassistant.helpers.selector import (
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectSelector,
    SelectSelectorConfig,
    SerialPortSelector,
)
import voluptuous as vol

from ..const import (
    CONF_BAUDRATE,
    CONF_FRAMING,
    CONF_UNIT_ID,
    FACTORY_BAUDRATE,
    FACTORY_FRAMING,
    FACTORY_TCP_UNIT_ID,
    FACTORY_UNIT_ID,
    MODBUS_PORT,
    Transport,
)
from ..device.settings_table import BAUDRATES, FRAMINGS


def _whole_number(highest: int) -> vol.All[Any]:
    config = NumberSelectorConfig(min=1, max=highest, mode=NumberSelectorMode.BOX)
    return vol.All(NumberSelector(config), vol.Coerce(int))


# The frontend marks a chosen option only if it is text.
_SPEED = vol.All(
    vol.Coerce(str),
    SelectSelector(SelectSelectorConfig(options=[str(speed) for speed in BAUDRATES])),
    vol.Coerce(int),
)
PLACE_SCHEMAS = {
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
