"""Inputs, load status, and the error words with their repairs."""

from datetime import timedelta

from homeassistant.helpers.entity_registry import RegistryEntryDisabler
import pytest


def causes(rig, key):
    return rig.hass.states.get(rig.entity_id(key)).attributes["causes"]


@pytest.mark.parametrize("number", [1, 2, 3])
async def test_input(bare, number):
    await bare.add(enable=[f"binary_sensor.input_{n}" for n in (1, 2, 3)])
    bare.meter.inputs[number] = True
    await bare.poll()
    keys = ("input_1", "input_2", "input_3", "output_1", "output_2")
    assert [key for key in keys if bare.state(key) == "on"] == [f"input_{number}"]


@pytest.mark.parametrize(
    ("key", "address"), [("load_status", 30151), ("solar_load", 39711)]
)
@pytest.mark.parametrize(("word", "state"), [(0x0100, "on"), (0x0001, "off")])
async def test_status_words_come_low_byte_first(build, key, address, word, state):
    rig = await build(hardware=["solar"])
    rig.meter.pin_words(address, word)
    await rig.add(enable=[f"binary_sensor.{key}"])
    assert rig.state(key) == state


async def test_each_bit_of_the_error_word_is_named(bare):
    bare.meter.pin_words(33901, 0x6BDF)
    await bare.add()
    assert bare.state("problem") == "on"
    assert causes(bare, "problem") == [
        "phase_fault",
        "math_error",
        "bit_2",
        "over_range",
        "bad_restart",
        "clock_battery",
        "memory_fault",
        "synchronizing",
        "frequency_out_of_range",
        "firmware_protection",
        "wireless_module",
        "ethernet_module",
    ]


async def test_the_wifi_error_word(bare):
    bare.meter.wifi_errors = 0x09
    await bare.add(enable=["binary_sensor.wifi_problem"])
    assert (bare.state("wifi_problem"), bare.state("problem")) == ("on", "off")
    assert causes(bare, "wifi_problem") == ["access_point_timeout", "connection_failed"]


@pytest.mark.parametrize(
    ("bit", "issue"), [(1, "phase_fault"), (64, "clock_battery"), (128, "memory_fault")]
)
async def test_a_fault_that_needs_a_person_raises_a_repair(
    rig, issue_registry, bit, issue
):
    rig.meter.errors = bit | 2
    await rig.poll(7)
    assert [found.translation_key for found in issue_registry.issues.values()] == [
        issue
    ]
    rig.meter.errors = 0
    await rig.poll(7)
    assert not issue_registry.issues
    assert rig.state("problem") == "off"


async def test_disabling_an_entity_drops_its_repairs(
    bare, entity_registry, issue_registry
):
    bare.meter.errors, bare.meter.clock.drift = 1, timedelta(hours=1)
    await bare.add()
    assert len(issue_registry.issues) == 2
    for key in ("problem", "clock_drift"):
        entity_registry.async_update_entity(
            bare.entity_id(key), disabled_by=RegistryEntryDisabler.USER
        )
    await bare.poll(5)
    assert not issue_registry.issues
