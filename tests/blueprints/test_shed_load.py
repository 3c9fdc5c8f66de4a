"""The blueprint that keeps the demand under a limit."""

import pytest

from power_lab.simulators import KonectMeter, RtuBus
from tests.blueprints.support import KONECT, minutes, restart, shown

ACTIVE_POWER = 30035
WRITE_COIL = 5


@pytest.fixture(params=["off", "on"])
async def site(request, add, automate):
    """Shed above 3000 W, and connect below 2500 W after 5 minutes."""
    site = Site(running=request.param == "off")
    entities = await add(KONECT, RtuBus(site.meter))
    await automate(
        "shed_load",
        sensor=entities["active_power"].entity_id,
        output=entities["output_1"].entity_id,
        limit=3000,
        hysteresis=500,
        shed_state=request.param,
    )
    return site


class Site:
    """A meter whose first output connects a load while it is in the state `running`."""

    def __init__(self, running):
        self.meter = KonectMeter(moving=False)
        self.meter.outputs[1] = self.running = running
        self.meter.pin(ACTIVE_POWER, 2900)

    async def is_connected_after(self, count, watts):
        self.meter.pin(ACTIVE_POWER, watts)
        await minutes(count)
        return self.meter.outputs[1] == self.running


async def test_it_keeps_its_hysteresis_and_its_rest(site, notifications):
    for watts, count, connected in (
        (2900, 1, True),
        (3100, 1, False),
        (2000, 3, False),  # still resting
        (2000, 2, True),
        (3100, 6, False),
        (2600, 1, False),  # within the hysteresis
        (float("nan"), 1, False),
        (2400, 1, True),
    ):
        assert await site.is_connected_after(count, watts) is connected, watts
    assert (len(site.meter.writes), notifications) == (4, [])


async def test_it_tries_again_when_the_output_does_not_switch(
    hass, site, notifications
):
    site.meter.faults.add("request_lost", match=WRITE_COIL, rate=1)
    assert await site.is_connected_after(3, 3100)
    (message,) = notifications
    assert "does not switch Konect 21000 Output 1" in message

    site.meter.faults.clear()
    assert not await site.is_connected_after(1, 3100)
    assert shown(hass) == []


async def test_it_tells_of_a_silent_meter_and_goes_on_later(site, notifications):
    site.meter.power_off()
    assert await site.is_connected_after(7, 3100)
    (message,) = notifications
    assert "paused until the meter answers" in message

    site.meter.power_on()
    site.meter.outputs[1] = site.running
    assert not await site.is_connected_after(2, 3100)


async def test_a_restart_does_not_cut_the_rest_short(hass, site):
    assert not await site.is_connected_after(1, 3100)
    assert not await site.is_connected_after(1, 2000)

    await restart(hass)

    assert not await site.is_connected_after(4, 2000)
    assert await site.is_connected_after(2, 2000)


async def test_it_sheds_at_once_after_a_restart(hass, site):
    await restart(hass, lambda: site.meter.pin(ACTIVE_POWER, 3100))

    assert not await site.is_connected_after(0.1, 3100)


@pytest.mark.parametrize("watts", [2000, 2900])
async def test_it_takes_back_that_it_is_paused(hass, site, watts):
    site.meter.power_off()
    await minutes(7)
    assert len(shown(hass)) == 1

    site.meter.power_on()
    site.meter.outputs[1] = site.running
    assert await site.is_connected_after(2, watts)
    assert shown(hass) == []


async def test_it_does_not_blame_the_meter_for_one_reading(site, notifications):
    assert await site.is_connected_after(7, float("nan"))

    (message,) = notifications
    assert "until this sensor has a value: Konect 21000 Active power" in message


@pytest.mark.parametrize(("watts", "was_connected"), [(3100, True), (2000, False)])
async def test_saving_it_sheds_a_load_and_connects_none(
    add, automate, watts, was_connected
):
    site = Site(running=True)
    site.meter.outputs[1] = was_connected
    site.meter.pin(ACTIVE_POWER, watts)
    entities = await add(KONECT, RtuBus(site.meter))
    await minutes(1)

    await automate(
        "shed_load",
        sensor=entities["active_power"].entity_id,
        output=entities["output_1"].entity_id,
        limit=3000,
        hysteresis=500,
    )

    assert not await site.is_connected_after(1, watts)
