"""What people type gives the same as the clean spelling, or a clear refusal."""

from datetime import UTC, date, datetime, time, timedelta, timezone

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers.template import Template
from hypothesis import given, strategies as st
import pytest

from custom_components.kron_konect.device.errors import InvalidInputError
from custom_components.kron_konect.device.settings_table import SETTINGS
from custom_components.kron_konect.typed_input.numbers import parse_price
from custom_components.kron_konect.typed_input.questions import parse_standard
from custom_components.kron_konect.typed_input.tariffs import parse_tariff
from custom_components.kron_konect.typed_input.times import (
    parse_date,
    parse_datetime,
    parse_moment,
    parse_time_of_day,
)
from custom_components.kron_konect.typed_input.values import parse_value

from .history.support import exported, log
from .rig import fails_with

BRASILIA = timezone(timedelta(hours=-3))


@pytest.fixture
def brazil(hass):
    hass.config.language, hass.config.country = "pt-BR", "BR"
    return hass


def refusal(parse, *arguments):
    with pytest.raises(InvalidInputError) as caught:
        parse(*arguments)
    return caught.value.reason, caught.value.placeholders


def setting(hass, path, value):
    group, name = path.split(".")
    return parse_value(hass, name, SETTINGS[group][name].field, value)


async def test_dates(brazil):
    for typed in (
        *("05/12/2025", "5/12/2025", "5/12/25", "05-12-2025", "5.12.2025"),
        *("2025/12/05", "2025-12-5", "2025.12.05", " 05 / 12 / 2025\xa0"),
        *("5 de dezembro de 2025", "05/DEZ/2025", "5 dez. 2025", "Dec 5th, 2025"),
        *("sexta-feira, 5 de dezembro de 2025", "sex., 05/12/2025", "05dez2025"),
        *("Friday, December 5, 2025", "05\u201312\u20132025"),
        "\u200e05/\u200e12/\u200e2025",
        date(2025, 12, 5),
    ):
        assert parse_date(brazil, "day", typed) == date(2025, 12, 5), typed
    for first in ("1º", "1°", "1o"):
        assert parse_date(brazil, "day", f"{first} de março de 2025") == date(
            2025, 3, 1
        )


async def test_dates_with_times(brazil):
    for typed, clock, zone in [
        ("8h30", time(8, 30), None),
        ("às 08h30min", time(8, 30), None),
        ("- 8H", time(8), None),
        ("8:30:15,5", time(8, 30, 15, 500_000), None),
        ("8:30 PM", time(20, 30), None),
        ("12 am", time(0), None),
        ("8h30 UTC", time(8, 30), UTC),
        ("8:30 GMT-3", time(8, 30), BRASILIA),
        ("8h30 BRT", time(8, 30), BRASILIA),
        ("8:30-0330", time(8, 30), timezone(-timedelta(hours=3.5))),
    ]:
        found = parse_datetime(brazil, "start", f"05/12/2025 {typed}")
        assert found == datetime.combine(date(2025, 12, 5), clock, zone), typed
    for typed in ("8h30 05/12/2025", "08:30 de 5/12/25"):
        assert parse_datetime(brazil, "start", typed) == datetime(2025, 12, 5, 8, 30)
    assert parse_datetime(brazil, "end", "05/12/2025, 24:00") == datetime(2025, 12, 6)


async def test_bad_dates(brazil):
    for typed in (
        *("12/25/2025", "31/04/2025", "29/02/2025", "5/12", "5/12/202", "5/12/5"),
        *("5 xyz 2025", "5/12/2025 8h60", "5/12/2025 24:01", "5/12/2025 13 pm"),
        *("5/12/2025 8:00+24", "5/12/2025 8:00+03:60", "9" * 10**6, True),
        *("05122025", "20122025", "20251205", "5122025", "8h30", "segunda"),
    ):
        reason, told = refusal(parse_moment, brazil, "since", typed)
        assert (reason, told["name"]) == ("invalid_time", "since"), typed
        assert len(told["value"]) <= 80
    assert refusal(parse_date, brazil, "day", "25-12-15")[0] == "ambiguous_date"


@pytest.mark.parametrize(
    ("language", "country", "is_day_first"),
    [
        ("pt-BR", None, True),
        ("en", "BR", True),
        ("en-GB", None, True),
        ("en", None, False),
        ("en", "US", False),
        ("ja", "JP", False),
    ],
)
async def test_the_order_of_day_and_month(hass, language, country, is_day_first):
    hass.config.language, hass.config.country = language, country
    assert parse_date(hass, "day", "15/12/2025") == date(2025, 12, 15)
    assert parse_date(hass, "day", "05/05/2025") == date(2025, 5, 5)
    if is_day_first:
        assert parse_date(hass, "day", "05/12/2025") == date(2025, 12, 5)
        return
    assert parse_date(hass, "day", "12/15/2025") == date(2025, 12, 15)
    reason, told = refusal(parse_date, hass, "day", "05/12/2025")
    assert reason == "ambiguous_date"
    assert (told["first"], told["second"]) == ("2025-12-05", "2025-05-12")


def test_times_of_day():
    for typed in ("18:00", "18h", "18", 18, "18:00:00", "18 horas", "6pm", time(18)):
        assert parse_time_of_day("peak_start", typed) == time(18), typed
    for typed in ("17h30", "17:30h", "17H30m", "17h 30min", "5:30 p.m."):
        assert parse_time_of_day("peak_start", typed) == time(17, 30), typed
    assert parse_time_of_day("peak_start", "24:00") == time(0)
    # YAML reads 18:00 without quotes as 1080.
    for typed in ("25:00", "17:5", "17,5", 1080, "", None):
        assert refusal(parse_time_of_day, "x", typed)[0] == "invalid_time_of_day"


def test_prices():
    for typed, price in {
        "0,66447": 0.66447,
        "R$ 1,05": 1.05,
        "r$1.05/kWh": 1.05,
        "1,05 reais por kWh": 1.05,
        "1.200": 1.2,
        "0.664": 0.664,
        "1.200,50": 1200.5,
        ",5": 0.5,
        0: 0,
        1e-05: 1e-05,
    }.items():
        assert parse_price("price", typed) == price, typed
    for typed in ("-1", "R$ -1", "nan", "1e999", "", "1,0,5", "1/MWh", True, None):
        assert refusal(parse_price, "price", typed)[0] == "invalid_price", typed


async def test_settings(brazil):
    for path, value, spellings in [
        ("measurement.current_ratio", 1.5, ["1,5", " 1.5 ", "1,50", "7,5/5"]),
        ("measurement.current_ratio", 1.125, [1.125, "1,1250"]),
        ("measurement.current_ratio", 0.125, ["0.125", "0,125"]),
        ("measurement.current_ratio", 40, ["200/5", "200 A / 5 A", "200:5", "200-5A"]),
        ("measurement.current_ratio", 240, ["1.200/5", "1200/5", "1,2kA/5A"]),
        ("measurement.current_ratio", 1200, ["1.200,0", "1,200.0", "1 200"]),
        ("measurement.voltage_ratio", 120, ["13.800/115V", "13,8/0,115 kV"]),
        ("measurement.current_ratio", 40, ["TC 200/5", "200\u20135 A", "40\u200b"]),
        ("measurement.current_ratio", 2000, ["100A:50mA", "100/50 mA"]),
        ("measurement.voltage_ratio", 120, ["13800/√3 / 115/√3 V", "13.800/115 Vca"]),
        ("measurement.voltage_ratio", 120, ["13,8R3 kV - 115R3 V"]),
        ("measurement.demand_interval", 15, ["15 min", "15 minutos", "15,0", 15.0]),
        ("measurement.demand_interval", 60, ["1 h", "1hora"]),
        ("solar.cutoff_time", 120, ["120 segundos", "2 minutos"]),
        ("measurement.watt_hours_per_pulse", 1200, ["1.200", "1200 Wh"]),
        ("measurement.connection_type", "single_phase", ["Single phase", "2", 2.0]),
        ("measurement.frequency", 60, ["60 Hz", "60,0", 60.0]),
        ("serial.baudrate", 19200, ["19.200", "19200 bps"]),
        ("serial.framing", "8N1", ["8n1", "8-N-1"]),
        ("ethernet.dhcp", True, ["Sim", "ON", 1, True]),
        ("ethernet.dhcp", False, ["NÃO", "off", 0, "False"]),
        ("ethernet.ip_address", "192.168.0.10", ["192.168.000.010", "192,168,0,10"]),
        ("ethernet.subnet_mask", "255.255.255.0", ["/24", 24]),
        ("time.utc_offset", -3, ["\N{MINUS SIGN}3", "-03", "-3h"]),
        ("time.utc_offset", -3, ["-03:00", "UTC-3", "GMT -3"]),
        ("time.server", "10.0.0.7", [" 10.0.0.7 ", "010.000.000.007"]),
        ("lora.device_address", "00A1B2C3", ["0x00a1b2c3", "{0x00, 0xA1, 0xB2, 0xC3}"]),
        ("wifi.ssid", " Casa ", [" Casa "]),
        ("time.clock", "2025-12-05 08:30:00", ["05/12/2025 8h30"]),
        ("mqtt.port", 1883, ["1.883"]),
        ("mqtt.topic", "Casa/1,5", ["Casa/1,5"]),
        ("mqtt.quantities", ["voltage", "current_l1"], ["Voltage; current L1,"]),
        ("solar.energy_limit", 1_200_000, ["1.200.000", "1,200,000 kWh"]),
    ]:
        for typed in spellings:
            assert setting(brazil, path, typed) == value, typed


async def test_bad_settings(brazil):
    for path, spellings in {
        "measurement.current_ratio": ["200/0", "200A/5V", "200/5/1", "2,0,0/5", "-5"],
        "measurement.voltage_ratio": ["13800/√3 / 115", "100A/333mV"],
        "time.utc_offset": ["-03:30", "UTC-13"],
        "measurement.hour_meter_threshold": ["200/5", "5 V"],
        "measurement.demand_interval": ["2 h", "60 s", "1,5", ""],
        "ethernet.subnet_mask": ["/33"],
        "lora.receive_delay": ["-1", True],
    }.items():
        for typed in spellings:
            assert refusal(setting, brazil, path, typed)[0] == "invalid_setting", typed


async def test_tariffs(brazil):
    clean = {"price": 0.95, "peak_price": 2, "peak_start": "17:30", "peak_minutes": 180}
    clean["holidays"] = ["20 Nov", "2025-12-24"]
    expected = parse_tariff(brazil, clean)
    for name, spellings in {
        "price": ["R$/kWh 0,95", "0,95 reais o kWh"],
        "peak_start": ["17.30", "às 17h30", 1050],
        "peak_minutes": ["3h", "3 horas", "180 min"],
        "holidays": [
            *("20/11 e 24/12/2025", "20/11, 2025-12-24,", "Nov 20 and Dec 24, 2025"),
            *(["20/11; 24/12/2025", None, ""], ("20/11", date(2025, 12, 24))),
        ],
    }.items():
        for typed in spellings:
            assert parse_tariff(brazil, clean | {name: typed}) == expected, typed
    # What YAML makes of 12.10, and 17.5 hours or 17:50.
    for name, typed in ("holidays", [12.10]), ("peak_start", 17.50):
        assert refusal(parse_tariff, brazil, clean | {name: typed})[1]["name"] == name


async def test_nominal_voltages(brazil):
    for typed in ("220V", "220 volts", "220 Vca", "0,22 kV"):
        assert parse_standard(brazil, typed, None).nominal == 220, typed


async def test_a_number_with_two_readings(brazil):
    for path, typed, readings in [
        ("measurement.current_ratio", "1.200", ("1.2", "1200")),
        ("measurement.current_ratio", "1,125", ("1.1250", "1125")),
        ("measurement.voltage_ratio", "13.800", ("13.8", "13800")),
        ("measurement.watt_hours_per_pulse", "1.000", ("1", "1000")),
    ]:
        reason, told = refusal(setting, brazil, path, typed)
        assert (reason, told["first"], told["second"]) == (
            "ambiguous_number",
            *readings,
        )


async def test_numbers_that_a_template_has_split_at_the_comma(brazil):
    def rendered(text):
        return Template(f"{{{{ '{text}' }}}}", brazil).async_render()

    path = "measurement.current_ratio"
    assert setting(brazil, path, rendered("1,5")) == 1.5
    assert refusal(setting, brazil, path, rendered("1,200"))[0] == "ambiguous_number"


async def test_a_point_is_decimal_where_it_never_separates_thousands(hass):
    hass.config.country = "US"
    assert setting(hass, "measurement.current_ratio", "1.250") == 1.25
    reason, _ = refusal(setting, hass, "measurement.current_ratio", "1,250")
    assert reason == "ambiguous_number"


async def test_any_text_is_read_or_refused(brazil):
    fields = [s.field for group in SETTINGS.values() for s in group.values()]

    @given(st.text("0123456789.,/:-+ hkaevtz²٣\n", max_size=20))
    def check(typed):
        for parse in (
            lambda: parse_moment(brazil, "x", typed),
            lambda: parse_moment(brazil, "x", f"1/1/2026 {typed}"),
            lambda: parse_price("x", typed),
            *(lambda f=field: parse_value(brazil, "x", f, typed) for field in fields),
        ):
            try:
                assert parse() is not None
            except InvalidInputError as err:
                assert err.placeholders["name"] == "x"  # noqa: PT017

    check()


async def test_actions_read_what_is_typed(brazil, build):
    rig = await (await build(quantities=[30201])).add()
    log(rig, *range(8))
    rows = await exported(rig, start="02/03/2026 11h30", end="", format=" ")
    assert [row[1] for row in rows[1:]] == ["6", "7"]

    async def change(**settings):
        await rig.act(
            "set_settings", group="Measurement", settings=settings, confirm=True
        )

    with fails_with("ambiguous_number", ServiceValidationError) as caught:
        await change(current_ratio="1.200")
    assert "1.2 or 1200" in str(caught.value)
    with fails_with("repeated_key", ServiceValidationError):
        await change(current_ratio=1, Current_Ratio=2)
    with fails_with("repeated_key", ServiceValidationError):
        await rig.act("factory_reset", confirm=False, Confirm=True)
    with fails_with("not_confirmed", ServiceValidationError):
        await rig.act("factory_reset", confirm="não")
    assert not rig.written()

    await change(Current_Ratio="200/5", VOLTAGE_RATIO="1,5")
    assert [rig.meter.settings.number(a) for a in (40001, 40003)] == [1.5, 40]
    await rig.act(
        "configure_logging",
        Interval="5 min",
        quantities=["Voltage_L1"],
        mode="",
        discard_unread="Não",
        CONFIRM="sim",
    )
    assert (rig.meter.logger.interval, rig.meter.logger.quantities) == (5, [30011])
