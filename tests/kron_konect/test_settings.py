"""Each setting, down to the bytes."""

from datetime import datetime, timedelta

from homeassistant.exceptions import ServiceValidationError
import pytest

from custom_components.kron_konect.device.settings_table import SETTINGS

from .rig import every_transport, fails_with

HARDWARE = ("ethernet", "wifi", "bluetooth", "lora", "solar")
# Group, name, value, the manual's register, and what it then holds.
WHOLE = [
    ("measurement", "voltage_ratio", 225, 40001, "0000 6143"),
    ("measurement", "current_ratio", 0.1, 40003, "CDCC CC3D"),
    ("measurement", "watt_hours_per_pulse", 1000, 40005, "03E8"),
    ("measurement", "hour_meter_threshold", 4, 40161, "0000 8040"),
    ("measurement", "float_order", "f1_f2_exp_f0", 42901, "2301"),
    ("ethernet", "ip_address", "192.168.104.15", 43101, "0F68 A8C0"),
    ("ethernet", "subnet_mask", "255.255.252.0", 43103, "00FC FFFF"),
    ("ethernet", "gateway", "192.168.104.1", 43105, "0168 A8C0"),
    ("ethernet", "dns_server", "192.168.104.2", 43107, "0268 A8C0"),
    ("wifi", "ip_address", "192.168.104.16", 43111, "1068 A8C0"),
    ("wifi", "subnet_mask", "255.255.254.0", 43113, "00FE FFFF"),
    ("wifi", "gateway", "192.168.104.3", 43115, "0368 A8C0"),
    ("wifi", "dns_server", "192.168.104.4", 43117, "0468 A8C0"),
    ("wifi", "ssid", "casa", 43121, "6361 7361 0000"),
    (
        "bluetooth",
        "name",
        "Mult-k NG",
        43001,
        "4D75 6C74 2D6B 204E 4700 0000 0000 0000",
    ),
    ("time", "utc_offset", -4, 43201, "FCFF"),
    ("time", "sync_interval", 721, 43202, "D102"),
    ("time", "server", "ntp", 43205, "6E74 7000"),
    ("mqtt", "broker", "b" * 69, 43461, "6262" * 34 + "6200"),
    ("mqtt", "port", 17368, 43496, "3137 3336 3800"),
    ("mqtt", "username", "me", 43499, "6D65 0000"),
    ("mqtt", "name", "q", 43553, "7100"),
    ("mqtt", "topic", "a/b", 43566, "612F 6200"),
    ("lora", "application_eui", "0123456789ABCDEF", 43616, "0123 4567 89AB CDEF"),
    ("lora", "device_address", "DEADBEEF", 43644, "DEAD BEEF"),
    ("solar", "power_limit", 60, 43303, "0000 7042"),
    ("solar", "energy_limit", 225, 43305, "0000 6143"),
]
# Group, name, the manual's register, the bits, and those bits for some values.
BITS = [
    (
        "measurement",
        "connection_type",
        40006,
        0xFF00,
        {"delta": 0x3000, "single_phase": 0x200, 49: 0x3100},
    ),
    ("measurement", "demand_interval", 40006, 0x00FF, {60: 0x3C, 1: 1}),
    (
        "measurement",
        "current_direction",
        40007,
        1 << 15,
        {"reversed": 1 << 15, "normal": 0},
    ),
    ("measurement", "frequency", 40007, 1 << 9, {50: 0, 60: 1 << 9}),
    ("measurement", "thd_grouping", 40007, 1 << 8, {"group": 1 << 8, "subgroup": 0}),
    ("serial", "baudrate", 40007, 0x07, {57600: 3, 38400: 2, 19200: 1, 9600: 0}),
    ("serial", "framing", 40007, 0x18, {"8O1": 0x18, "8E1": 0x10, "8N1": 0, "8N2": 8}),
    ("ethernet", "dhcp", 40007, 1 << 11, {True: 1 << 11, False: 0}),
    ("ethernet", "dns_enabled", 40007, 1 << 14, {True: 1 << 14, False: 0}),
    ("wifi", "dhcp", 40007, 1 << 5, {True: 1 << 5, False: 0}),
    ("wifi", "dns_enabled", 40007, 1 << 6, {True: 1 << 6, False: 0}),
    ("wifi", "enabled", 40020, 1 << 8, {False: 1 << 8, True: 0}),
    ("bluetooth", "enabled", 40020, 1 << 9, {False: 1 << 9, True: 0}),
    ("time", "sntp_enabled", 40007, 1 << 12, {True: 1 << 12, False: 0}),
    ("mqtt", "enabled", 40007, 1 << 13, {True: 1 << 13, False: 0}),
    ("mqtt", "reconnect_each_time", 40007, 1 << 7, {True: 1 << 7, False: 0}),
    ("mqtt", "tls", 40020, 1 << 10, {False: 1 << 10, True: 0}),
    (
        "mqtt",
        "broker_type",
        40020,
        0x1800,
        {"losant": 0x1800, "azure": 0x1000, "ibm": 0x800, "standard": 0},
    ),
    ("lora", "receive_delay", 43646, 1 << 11, {5: 1 << 11, 1: 0}),
    ("lora", "attempts", 43646, 0x700, {8: 0x700, 2: 0x100}),
    ("lora", "data_rate", 43646, 0xE0, {5: 0xA0, 1: 0x20}),
    ("lora", "device_class", 43646, 1 << 4, {"c": 1 << 4, "a": 0}),
    ("lora", "confirmed", 43646, 1 << 3, {True: 1 << 3, False: 0}),
    ("lora", "activation", 43646, 1 << 2, {"otaa": 1 << 2, "abp": 0}),
    ("lora", "adaptive_data_rate", 43646, 2, {True: 2, False: 0}),
    ("lora", "public_network", 43646, 1, {True: 1, False: 0}),
    ("solar", "mode", 43301, 1 << 8, {"manual": 1 << 8, "automatic": 0}),
    ("solar", "cycle_start_day", 43301, 0xFF, {31: 0x1F, 2: 2}),
    ("solar", "hysteresis", 43302, 0xFF00, {10: 0xA00, 0: 0}),
    ("solar", "cutoff_time", 43302, 0xFF, {240: 0xF0, 0: 0}),
]


@pytest.fixture
async def full(build):
    return await (await build(hardware=HARDWARE)).add()


async def change(rig, group, **settings):
    response = await rig.act(
        "set_settings", group=group, settings=settings, confirm=True
    )
    return response["restart_required"]


def test_every_setting_has_a_test():
    tested = {row[:2] for row in WHOLE + BITS}
    below = {
        ("time", "clock"),
        ("mqtt", "interval"),
        ("mqtt", "quantities"),
        ("lora", "device_eui"),
    }
    assert tested | below == {
        (group, name)
        for group, settings in SETTINGS.items()
        for name, setting in settings.items()
        if not setting.is_secret
    }


async def test_settings_of_whole_registers(full):
    for group, name, value, register, data in WHOLE:
        words = bytes.fromhex(data)
        expected = dict(full.meter.settings) | {
            register + index: int.from_bytes(words[2 * index : 2 * index + 2])
            for index in range(len(words) // 2)
        }
        await change(full, group, **{name: value})
        assert dict(full.meter.settings) == expected, name
        assert (await full.act("get_settings", group=group))[name] == value


async def test_settings_of_some_bits(full):
    for group, name, register, mask, cases in BITS:
        for value, bits in cases.items():
            expected = dict(full.meter.settings)
            expected[register] = expected[register] & ~mask | bits
            await change(full, group, **{name: value})
            assert dict(full.meter.settings) == expected, name
            assert (await full.act("get_settings", group=group))[name] == value


async def test_the_clock_as_a_setting(rig):
    assert await change(rig, "time", clock="2010-03-25 13:24:07") is False
    assert rig.written() == ["10 07 D0 00 04 08 00 07 24 13 00 25 03 10"]
    found = datetime.fromisoformat(
        (await rig.act("get_settings", group="time"))["clock"]
    )
    assert (
        timedelta(0) <= found - datetime(2010, 3, 25, 13, 24, 7) < timedelta(seconds=15)
    )


async def test_old_firmware_has_an_mqtt_feed_of_its_own(build):
    rig = await (await build(firmware="5.1")).add()
    values = {
        "interval": 1000,
        "quantities": ["voltage", "thd_voltage_l1", "temperature"],
    }
    await change(rig, "mqtt", **values)
    words = [rig.meter.settings[address] for address in range(43421, 43426)]
    assert words == [1000, 0x02, 0x0BB8, 0x2328, 0xFFFF]
    assert values.items() <= (await rig.act("get_settings", group="mqtt")).items()
    for quantities in ([], ["voltage_min"], "volts"):
        with fails_with("invalid_setting"):
            await change(rig, "mqtt", quantities=quantities)
    with fails_with("needs_firmware"):
        await change(rig, "mqtt", tls=True)
    with fails_with("needs_firmware"):
        await rig.act("get_settings", group="wifi")


@every_transport
async def test_no_group_returns_or_even_reads_a_secret(full):
    groups = {group: await full.act("get_settings", group=group) for group in SETTINGS}
    del groups["time"]["clock"]
    assert "secret" not in str(groups)
    assert len(groups["lora"]["device_eui"]) == 16
    read = {40001 + r.address + i for r in full.requests(3) for i in range(r.count)}
    secrets = {
        *range(43011, 43019),
        *range(43161, 43176),
        *range(43518, 43553),
        *range(43620, 43644),
    }
    assert not read & secrets


async def test_a_string_is_cut_at_its_first_nul(full):
    full.meter.settings.put(43499, b"me\0token-next-door")
    assert (await full.act("get_settings", group="mqtt"))["username"] == "me"


async def test_settings_that_share_a_register_are_one_write(rig):
    assert (
        await change(rig, "measurement", connection_type="0", demand_interval="1")
        is False
    )
    assert rig.written() == ["06 00 05 00 01"]


async def test_a_restart_is_required_only_by_a_change_that_needs_it(rig):
    assert await change(rig, "measurement", frequency=60, current_ratio=40) is False
    assert await change(rig, "measurement", frequency=50) is True
    assert await change(rig, "measurement", frequency=50, current_ratio=40) is True
    assert await change(rig, "measurement", current_ratio=40) is False
    assert len(rig.written()) == 2


async def test_bad_values_are_refused_before_a_byte_is_sent(full):
    full.meter.requests.clear()
    for group, name, values in [
        (
            "measurement",
            "current_ratio",
            [0, 10000, "nan", "1,5,0", True, None, [1], 10**400],
        ),
        ("measurement", "demand_interval", [61, -1, 1.5, "soon"]),
        ("measurement", "connection_type", [81, "wye"]),
        ("measurement", "frequency", [55, 0, 1]),
        ("serial", "baudrate", [115200]),
        ("ethernet", "dhcp", ["maybe", 2]),
        (
            "ethernet",
            "ip_address",
            ["1.2.3", "0.0.0.0", "224.0.0.1", "255.255.255.255", "::1", 7],
        ),
        ("ethernet", "subnet_mask", ["255.0.255.0", "0.0.0.255"]),
        ("wifi", "ssid", ["x" * 30, "café", "a\0b", "a\nb", None]),
        ("time", "utc_offset", [13, -13]),
        ("time", "clock", ["25/12/2026", "1999-01-01 00:00", "2026-01-01T00:00+02:00"]),
        ("mqtt", "port", [0, 65536]),
        ("lora", "device_address", ["DEAD", "NOTHEXAD", 12345678]),
    ]:
        for value in values:
            with fails_with("invalid_setting", ServiceValidationError) as caught:
                await change(full, group, **{name: value})
            assert name in str(caught.value)
    with fails_with("invalid_setting"):
        await change(full, "measurement", current_ratio=40, demand_interval=61)
    assert not full.meter.requests


@pytest.mark.parametrize(
    ("group", "name", "key", "hint"),
    [
        ("serial", "speed", "unknown_setting", "baudrate, framing"),
        ("mqtt", "interval", "unknown_setting", "topic"),
        ("wifi", "password", "secret_setting", "options"),
        ("lora", "device_eui", "read_only_setting", "device_eui"),
        ("network", "dhcp", "invalid_setting", "ethernet, wifi"),
    ],
)
async def test_a_wrong_name_is_explained(rig, group, name, key, hint):
    with fails_with(key, ServiceValidationError) as caught:
        await change(rig, group, **{name: "1"})
    assert hint in str(caught.value)
    assert not rig.written()


async def test_a_group_of_absent_hardware(rig):
    with fails_with("refused"):
        await rig.act("get_settings", group="solar")


async def test_reading_back_decides_when_a_reply_is_lost(rig):
    rig.meter.faults.add("reply_lost", match=16)
    await change(rig, "measurement", current_ratio=40)
    rig.meter.faults.add("request_lost", match=16)
    with fails_with("not_applied"):
        await change(rig, "measurement", current_ratio=50)
    assert len(rig.requests(16)) == 2


async def test_a_lost_echo_does_not_leave_a_string_spliced(rig):
    rig.meter.faults.add("reply_lost", match=16)
    await change(rig, "mqtt", broker="a-name-that-takes-three-requests.example")
    assert rig.meter.settings.text(43461) == "a-name-that-takes-three-requests.example"
