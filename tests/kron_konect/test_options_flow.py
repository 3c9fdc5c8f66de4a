"""The options, and the secrets that pass through them."""

import logging

import pytest

from .rig import every_transport

KEY = "00112233445566778899AABBCCDDEEFF"


async def choose(rig, **options):
    flows = rig.hass.config_entries.options
    step = await flows.async_init(rig.entry.entry_id)
    step = await flows.async_configure(step["flow_id"], options)
    await rig.settle()
    return step


async def give(rig, step, **secrets):
    step = await rig.hass.config_entries.options.async_configure(
        step["flow_id"], secrets
    )
    await rig.settle()
    return step


async def test_options_take_effect(rig):
    await choose(rig, scan_interval=2, energy_price=0.95)
    assert rig.entry.options == {
        "scan_interval": 2,
        "sync_history": False,
        "energy_price": 0.95,
    }
    rig.meter.requests.clear()
    await rig.poll()
    assert len(rig.requests(2)) == 5

    await choose(rig)
    assert rig.entry.options == {"scan_interval": 2, "sync_history": False}


@every_transport
async def test_secrets_reach_the_meter_and_nothing_else(build, caplog, hass_storage):
    caplog.set_level(logging.DEBUG)
    rig = await (await build(hardware=("wifi", "bluetooth", "lora"))).add()
    step = await give(
        rig,
        await choose(rig, set_secrets=True),
        wifi_password="hunter2-hunter2-hunter2",
        bluetooth_password="hunter2",
        mqtt_token="hunter2!",
        lora_application_key=KEY,
        lora_network_session_key=KEY.lower(),
        lora_application_session_key=KEY,
    )
    assert step["type"] == "create_entry"
    assert rig.entry.options == {"scan_interval": 10, "sync_history": False}
    settings = rig.meter.settings
    texts = [settings.text(address) for address in (43161, 43011, 43518)]
    assert texts == ["hunter2-hunter2-hunter2", "hunter2", "hunter2!"]
    assert {settings.data(a).hex().upper() for a in (43620, 43628, 43636)} == {KEY}
    assert not {r.address for r in rig.requests(3)} & {
        3160,
        3010,
        3517,
        3619,
        3627,
        3635,
    }
    assert "hunter2" not in caplog.text + str(hass_storage)
    assert bool(rig.issue("meter_may_move")) == (rig.transport == "tcp")


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("bluetooth_password", "x" * 16),
        ("mqtt_token", "senhação"),
        ("lora_application_key", "00"),
    ],
)
async def test_one_bad_secret_stops_all(build, field, text):
    rig = await (await build(hardware=("wifi", "bluetooth", "lora"))).add()
    step = await choose(rig, set_secrets=True)
    step = await give(rig, step, wifi_password="fine", **{field: text})
    assert step["errors"] == {field: "invalid_secret"}
    assert not rig.written()
    assert (await give(rig, step, wifi_password=""))["type"] == "create_entry"
    assert not rig.written()


async def test_no_secret_is_asked_for_absent_hardware(rig):
    step = await choose(rig, set_secrets=True)
    asked = list(map(str, step["data_schema"].schema))
    assert asked == ["wifi_password", "bluetooth_password", "mqtt_token"]


async def test_a_new_secret_asks_for_a_restart(hass, rig):
    await give(rig, await choose(rig, set_secrets=True), mqtt_token="hunter2")
    assert "Press Restart" in str(hass.data["persistent_notification"])


@pytest.mark.parametrize("away", ["silent", "off_at_start", "unloaded"])
@pytest.mark.parametrize(
    "then", [{"configure": "settings"}, {"configure": "logger"}, {"set_secrets": True}]
)
async def test_the_options_are_saved_though_the_meter_is_away(rig, away, then):
    rig.meter.power_off()
    if away != "silent":
        await (rig.unload() if away == "unloaded" else rig.reload())
    step = await choose(rig, scan_interval=2, energy_price="0,95", **then)
    assert step.get("reason", step.get("step_id")) in ("not_loaded", "unreadable")
    assert rig.entry.options == {
        "scan_interval": 2,
        "sync_history": False,
        "energy_price": 0.95,
    }
    if away != "unloaded":
        assert rig.state("tariff_price") == "0.95"


async def test_secrets_need_the_meter(rig):
    await rig.unload()
    assert (await choose(rig, set_secrets=True))["reason"] == "not_loaded"


async def test_a_secret_whose_echo_is_lost_is_written_whole_and_reported(rig):
    rig.meter.faults.add("reply_lost", match=16)
    step = await give(rig, await choose(rig, set_secrets=True), mqtt_token="t" * 40)
    assert step["errors"] == {"mqtt_token": "secret_not_written"}
    assert rig.meter.settings.text(43518) == "t" * 40


async def test_options_as_people_type_them(rig):
    step = await choose(rig, scan_interval=0)
    assert step["errors"] == {"scan_interval": "invalid_setting"}
    step = await give(rig, step, energy_price="-1")
    assert step["errors"] == {"energy_price": "invalid_price"}
    await give(rig, step, scan_interval="30 s", energy_price="R$ 0,95")
    assert rig.entry.options == {
        "scan_interval": 30,
        "sync_history": False,
        "energy_price": 0.95,
    }
