"""What people type gives the same result as the clean spelling."""

from homeassistant.data_entry_flow import InvalidData
from homeassistant.exceptions import ServiceValidationError
import pytest
import voluptuous as vol

from .rack import ENTRY_ID, SdaRack, raises

pytestmark = pytest.mark.parametrize("transport", ["tcp"])
sda_only = pytest.mark.parametrize("rack", [SdaRack], indirect=True)


async def set_options(hass, **options):
    form = await hass.config_entries.options.async_init(ENTRY_ID)
    await hass.config_entries.options.async_configure(form["flow_id"], options)
    await hass.async_block_till_done()


async def test_an_off_time(rack):
    await rack.start()
    for typed in (90, 90.0, "90", " 90 ", "90,0", "90s", "90 Seg.", "1,5 min", "1.5m"):
        await rack.reset(1, seconds=typed)
        assert rack.device.writes.pop().frame[-1] == 90
        await rack.switch(1, True)
    for typed in ("", "ten", "1,5", "1.000", "5 V", "1,2,3", True, None, [5]):
        with raises("invalid_seconds", kind=ServiceValidationError):
            await rack.reset(1, seconds=typed)


async def test_an_actions_keys_in_any_letter_case(rack):
    await rack.start()
    await rack.call(f"reset_{rack.outlet}", "switch.{outlet}_1", Seconds=7)
    assert rack.device.writes.pop().frame[-1] == 7
    with pytest.raises(vol.Invalid, match="twice"):
        await rack.call(f"reset_{rack.outlet}", Seconds=7, seconds=8)
    if rack.family == "sda":
        fields = {"Device_ID": rack.device_entry.id, "MINUTES": 5, "Enabled ": "não"}
        await rack.call("set_sleep", **fields)
        assert rack.written == ["02 05 03 05 00"]


@sda_only
async def test_a_timer(rack):
    await rack.start()

    async def set_timer(time, timer="Power On", **data):
        device_id = rack.device_entry.id
        await rack.call(
            "set_timer", device_id=device_id, timer=timer, time=time, **data
        )
        return tuple(rack.device.writes.pop().frame[2:])

    for typed in ("19:30", "19:30:15", "19h30", "19H30min", "19.30", " 7:30 p.m. "):
        assert await set_timer(typed) == (5, 19, 30, 1)
    assert await set_timer("8h", "POWER_OFF", enabled="Não") == (7, 8, 0, 0)
    assert await set_timer("12am", "power-off", enabled="sim") == (7, 0, 0, 1)
    # What YAML makes of 18:00 and 18:00:00 without quotes.
    for typed in (1080, 64800, "às 18h", "18 horas", "18:0"):
        assert await set_timer(typed, enabled="ativo") == (5, 18, 0, 1)
    for typed in ("24:00", "7:60", "13 pm", "7", 7, "", "noon"):
        with raises("invalid_time", kind=ServiceValidationError):
            await set_timer(typed)


async def test_the_polling_interval(hass, rack):
    await rack.start()
    for typed in ("30", "30,0", "30 s", "0,5 min"):
        await set_options(hass, scan_interval=typed)
        assert rack.entry.options == {"scan_interval": 30}
    for typed in ("1.200", "1,5", "30 V", "often"):
        with pytest.raises(InvalidData):
            await set_options(hass, scan_interval=typed)


@sda_only
async def test_a_scale(hass, rack):
    await rack.start()
    await set_options(hass, current_scale="0,1", power_scale="0,125")
    assert rack.entry.options["current_scale"] == 0.1
    assert rack.entry.options["power_scale"] == 0.125
    with pytest.raises(InvalidData, match="power_scale") as caught:
        await set_options(hass, power_scale="1.200")
    assert "1200 or 1.2" in str(caught.value.schema_errors)
