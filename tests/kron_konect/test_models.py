"""The two spellings of the firmware, and Kron's other meters."""

import asyncio

from homeassistant.config_entries import ConfigEntryState
import pytest

from .rig import every_transport, fails_with

READ_ONLY = pytest.mark.parametrize(
    ("code", "name"), [(0xF2, "KS-3000"), (0xF3, "Konect 120")]
)


@pytest.mark.parametrize("absent", ["refused", "unanswered"])
@pytest.mark.parametrize(
    ("firmware", "is_decimal"),
    [
        *((version, False) for version in ("1.8", "4.3", "4.6", "5.1", "6.7", "7.0")),
        *((version, True) for version in ("2.6", "6.1", "6.7", "7.0", "7.4", "9.9")),
    ],
)
async def test_the_firmware_in_bcd_or_decimal(build, firmware, is_decimal, absent):
    rig = await build(firmware=firmware, decimal_firmware=is_decimal, absent=absent)
    await rig.add()
    assert rig.device.sw_version == firmware
    assert ("hour_meter" in rig.entities()) == (firmware >= "6.7")


@pytest.mark.parametrize("fault", ["reply_lost,times=2", "replaced,data=8404"])
async def test_bad_luck_does_not_make_the_firmware_old(build, fault):
    rig = await build(decimal_firmware=True)
    rig.meter.faults.parse(f"{fault},match=0400a0")
    await rig.add()
    assert (rig.device.sw_version, rig.meter.faults.pending) == ("6.7", [])


@every_transport
@READ_ONLY
@pytest.mark.parametrize("absent", ["refused", "unanswered"])
async def test_a_read_only_model_gives_readings_and_energies(
    build, all_entities_enabled, code, name, absent
):
    rig = await build(model=code, decimal_firmware=True, absent=absent)
    await rig.add(sync_history=True)
    await asyncio.sleep(4000)
    assert (rig.device.model, rig.device.sw_version) == (name, "6.7")
    sensors = {k for k, entity in rig.entities().items() if entity.domain == "sensor"}
    assert len(sensors) == 32
    assert rig.entities().keys() - sensors <= {"scan_bus"}
    assert not {rig.state(key) for key in sensors} & {"unknown", "unavailable"}
    assert rig.state("active_energy_import") == "1234.5"
    assert {request.function for request in rig.meter.requests} <= {3, 4, 17}
    assert not [r for r in rig.requests(4) if r.exception or r.ignored]


@READ_ONLY
@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("reset_counter", {"counter": "all", "confirm": True}),
        ("set_address", {"unit_id": 9}),
        ("get_harmonics", {}),
        ("sync_mass_memory", {}),
        ("export_mass_memory", {}),
        ("set_settings", {"group": "measurement", "settings": {"current_ratio": 4}}),
    ],
)
async def test_a_read_only_model_refuses_actions(build, code, name, action, data):
    rig = await (await build(model=code)).add()
    with fails_with("read_only_model") as caught:
        await rig.act(action, **data)
    assert name in str(caught.value)
    assert {request.function for request in rig.bus.requests} <= {3, 4, 17}


@pytest.mark.parametrize("absent", ["refused", "unanswered"])
async def test_a_read_only_model_needs_no_holding_register(build, absent):
    rig = await build(model=0xF2)
    if absent == "refused":
        rig.meter.refused_functions.add(3)
    else:
        rig.meter.faults.add("request_lost", match=3, rate=1)
    await rig.add()
    await rig.poll(7)
    assert rig.state("voltage_l1") == "127.0"


@pytest.mark.parametrize(
    ("code", "name"), [(0xF5, "Konect Plus"), (0xE2, "iKron"), (0x92, "Mult-K")]
)
async def test_another_kron_model_is_refused_by_name(build, code, name):
    rig = await (await build(model=code)).add()
    assert rig.entry.state is ConfigEntryState.SETUP_RETRY
    assert name in rig.entry.reason
    assert {request.function for request in rig.meter.requests} == {17}
