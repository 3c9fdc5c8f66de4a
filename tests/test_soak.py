"""A short soak of each family over each transport, and proof that a soak can fail."""

import asyncio

from homeassistant.exceptions import HomeAssistantError
import pytest

from benchmarks.soak.findings import Findings
from benchmarks.soak.run import FAMILIES, Soak

pytestmark = pytest.mark.usefixtures("enable_custom_integrations")
SEED = 1


@pytest.fixture
def findings():
    return Findings()


@pytest.mark.parametrize(
    ("family", "transport"),
    [(name, way) for name, (_, transports) in FAMILIES.items() for way in transports],
)
async def test_short_soak(hass, findings, family, transport):
    async with Soak.set_up(hass, family, transport, findings, SEED) as soak:
        await soak.run(1000)

    assert findings.failures == []
    assert findings.faults >= 20
    assert findings.values >= 500
    assert findings.actions >= 10
    assert findings.double_presses >= 3 or family == "Konect"
    assert max(findings.recoveries) <= soak.subjects[0].poll_interval + 30
    assert findings.task_growth == findings.descriptor_growth == 0


@pytest.mark.parametrize("family", FAMILIES)
async def test_finds_a_stale_and_a_misplaced_value(hass, findings, family):
    async with Soak.set_up(hass, family, "tcp", findings, SEED) as soak:
        entities = soak.subjects[0].entities
        voltage = entities["voltage"]
        stale = hass.states.get(voltage).state
        await asyncio.sleep(25)
        other = entities.get("frequency") or entities["frequency_l1"]
        misplaced = hass.states.get(other).state
        assert findings.failures == []

        hass.states.async_set(voltage, stale)
        hass.states.async_set(voltage, misplaced)
        await asyncio.sleep(0.1)

    assert [case.partition(",")[0] for case in findings.wrong_values] == [
        f"voltage was {float(stale)}",
        f"voltage was {float(misplaced)}",
    ]


async def test_finds_a_write_that_nobody_asked_for(hass, findings):
    async with Soak.set_up(hass, "ACF", "tcp", findings, SEED) as soak:
        await soak.subjects[0].installed.switch("switch.acf_bank_1", False)

    assert findings.unasked_writes == ["55 05 42 31 44 was not asked for"]


async def test_finds_a_reset_that_is_sent_twice(hass, findings):
    async with Soak.set_up(hass, "ACF", "tcp", findings, SEED) as soak:
        (acf,) = soak.subjects

        async def reset_twice():
            for _ in range(2):
                await acf.installed.act(
                    "reset_bank", entity_id="switch.acf_bank_1", seconds=3
                )
                # A bank that is still resetting refuses another reset.
                await asyncio.sleep(5)

        await acf.command(reset_twice(), b"U\x05R1\x03")

    assert findings.unasked_writes == ["55 05 52 31 03 was not asked for"]


async def test_finds_a_confirmation_of_nothing(hass, findings):
    async with Soak.set_up(hass, "ACF", "tcp", findings, SEED) as soak:
        await soak.subjects[0].command(asyncio.sleep(1), b"U\x05R1\x03")

    assert findings.failures == ["55 05 52 31 03 was confirmed and not carried out"]


async def test_finds_a_queued_state_that_outlasts_its_command(hass, findings):
    async with Soak.set_up(hass, "ACF", "tcp", findings, SEED) as soak:

        async def show_and_fail():
            hass.states.async_set("switch.acf_bank_1", "off")
            await asyncio.sleep(0.001)
            raise HomeAssistantError

        await soak.subjects[0].command(show_and_fail(), b"", {"bank_1": "off"})

    assert [case.partition(",")[0] for case in findings.failures] == ["bank_1 was off"]


async def test_a_master_may_go_back_to_what_was_last_confirmed(hass, findings):
    async with Soak.set_up(hass, "SDA", "tcp", findings, SEED) as soak:
        (sda,) = soak.subjects

        def switch(block, on):
            return sda.switch(f"block_{block}", on, bytes([2, 5, 2, block, on]))

        for block in (2, 3, 4):
            await switch(block, False)
        await asyncio.sleep(10)
        sda.device.faults.add(
            "reply_lost", match=lambda r: r.frame[2:] == b"\2\1\1", times=2
        )
        await asyncio.gather(switch(1, False), switch(1, True))
        assert (findings.failed_actions, sda.sda.blocks[1].on) == (1, True)
        assert hass.states.is_state("switch.sda_master", "off")
        await asyncio.sleep(5)
        assert hass.states.is_state("switch.sda_master", "on")

    assert findings.failures == []
