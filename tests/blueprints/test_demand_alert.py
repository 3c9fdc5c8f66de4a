"""The blueprint that warns before the contracted demand is overrun.

tests/live/test_blueprints.py runs it on a meter's own forecast.
"""

import asyncio

import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from tests.blueprints.support import minutes, restart, shown

SENSOR = "sensor.forecast"
WARNING = (
    "sensor.forecast: this quarter of an hour is heading for {} kW. "
    "The contracted demand is {} kW."
)


@pytest.fixture
def forecast(hass):
    def show(value, contract=100, unit="kW"):
        attributes = {"contracted_demand": contract, "unit_of_measurement": unit}
        hass.states.async_set(SENSOR, value, attributes)

    show(50)
    return show


async def test_it_warns_once_and_reminds_while_the_forecast_is_high(
    automate, forecast, notifications
):
    await automate("demand_alert", sensor=SENSOR)
    for value, count, warnings in (
        (100, 5, 0),
        (130, 0.3, 0),  # a motor starts
        (90, 1, 0),
        (104.26, 1, 1),
        (90, 1, 1),
        (110, 10, 1),
        (110, 5, 2),
        ("unavailable", 30, 2),
        (101, 1, 3),
    ):
        forecast(value)
        await minutes(count)
        assert len(notifications) == warnings, value
    assert notifications == [WARNING.format(n, 100) for n in (104.3, 110, 101)]


@pytest.mark.parametrize(
    ("value", "contract", "unit", "warnings"),
    [
        (91, 100, "kW", [WARNING.format(91, 100)]),
        (89_000, 100, "W", []),
        (91_000, 100, "W", [WARNING.format(91, 100)]),
        (50, 40, "kW", [WARNING.format(50, 40)]),  # the peak begins
        (500, None, "kW", []),
    ],
)
async def test_it_takes_a_share_of_the_contract_in_force(
    automate, forecast, notifications, value, contract, unit, warnings
):
    await automate("demand_alert", sensor=SENSOR, share=90)
    forecast(value, contract, unit)
    await minutes(1)

    assert notifications == warnings


async def test_it_warns_of_what_it_finds_when_saved_or_started(
    hass, automate, forecast
):
    calls = async_mock_service(hass, "test", "send")
    data = {"figures": "{{ [forecast, contract] }}", "text": "{{ message }}"}
    forecast(120.5)
    await automate(
        "pt-BR/demand_alert",
        sensor=SENSOR,
        notify_actions=[{"action": "test.send", "data": data}],
    )
    await minutes(1)
    await restart(hass)
    await minutes(1)

    text = (
        "sensor.forecast: estes 15 minutos caminham para 120,5 kW. "
        "A demanda contratada é de 100 kW."
    )
    assert [c.data for c in calls] == [{"figures": [120.5, 100], "text": text}] * 2


async def test_a_warning_that_cannot_be_sent_is_posted(
    hass, automate, forecast, notifications, failing_actions
):
    await automate("demand_alert", sensor=SENSOR, notify_actions=failing_actions)
    forecast(120)
    await minutes(1)

    assert shown(hass) == [WARNING.format(120, 100)]


async def test_it_says_so_if_the_sensor_is_another(hass, automate, forecast):
    hass.states.async_set("sensor.power", 5000, {"friendly_name": "*Power*"})
    await automate("demand_alert", sensor="sensor.power")
    await asyncio.sleep(1)
    (message,) = shown(hass)
    assert r"knows no contracted demand: \*Power\*." in message

    await automate("demand_alert", sensor=SENSOR)
    await asyncio.sleep(1)
    assert shown(hass) == []
