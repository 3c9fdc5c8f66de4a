"""What each platform's entities look like."""

from homeassistant.helpers import device_registry as dr
import pytest

from custom_components.kron_konect.const import DOMAIN

_CHANGING = (
    "clock_drift",
    "harmonics",
    "solar_date",
    "solar_days_elapsed",
    "solar_days_remaining",
)
_ATTRIBUTES = ("friendly_name", "device_class", "state_class", "unit_of_measurement")


@pytest.mark.parametrize(
    "platform", ["binary_sensor", "button", "calendar", "image", "sensor", "switch"]
)
async def test_entities(hass, build, all_entities_enabled, snapshot, platform):
    """One line an entity: there are too many for whole registry entries."""
    rig = await build(hardware=("ethernet", "wifi", "solar"))
    await rig.add()
    lines = {}
    for key, entity in rig.entities().items():
        if entity.domain == platform:
            state = hass.states.get(entity.entity_id)
            parts = (
                *(state.attributes.get(name) for name in _ATTRIBUTES),
                entity.options.get("sensor", {}).get("suggested_display_precision"),
                entity.entity_category,
                None if key in _CHANGING else state.state,
            )
            lines[key] = " | ".join(
                "-" if part is None else str(part) for part in parts
            )
    assert lines == snapshot


async def test_device(rig):
    device = rig.device
    assert device.identifiers == {(DOMAIN, "21000")}
    assert (device.name, device.manufacturer, device.model) == (
        "Konect 21000",
        "Kron",
        "Konect",
    )
    assert (device.serial_number, device.sw_version) == ("21000", "6.7")
    assert device.connections == {
        (dr.CONNECTION_NETWORK_MAC, "02:01:00:00:52:08"),
        (dr.CONNECTION_NETWORK_MAC, "02:02:00:00:52:08"),
        (dr.CONNECTION_BLUETOOTH, "02:03:00:00:52:08"),
    }


async def test_a_blank_mac_address_is_left_out(bare):
    bare.meter.pin_words(39501, *[0] * 3, *[0xFFFF] * 6)
    await bare.add()
    assert not bare.device.connections
