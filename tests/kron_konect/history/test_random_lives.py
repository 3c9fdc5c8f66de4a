"""Random lives of a meter: the hours are the true ones wherever the facts say so."""

from contextlib import suppress
from datetime import timedelta
from itertools import count
from random import Random

from homeassistant.components.recorder import get_instance
from homeassistant.exceptions import HomeAssistantError
import pytest

from .recorded import WITH_RECORDER, statistic_id
from .support import ENERGY, archive_path, archived, sync
from .world import DAY, HOUR, ORIGIN

pytestmark = WITH_RECORDER
SEEDS = (*range(8), 58)
LEAST, MOST = 0.5, 3
OFFSETS = (HOUR / 4, HOUR, 5 * HOUR, 7 * DAY, 30 * DAY, 400 * DAY, 13 * 365 * DAY)


class Life:
    """What happens to one meter, and which hours no log could tell after that."""

    def __init__(self, world, random):
        self.world, self.random = world, random
        self.rig, self.meter = world.rig, world.meter
        self.unknowable = set()
        # The hour in which each record's interval lies.
        self.hours = {}
        log = self.meter.logger.log

        def log_and_note(*args):
            self.hours[record := log(*args)] = world.hour - 1
            return record

        self.meter.logger.log = log_and_note

    def live(self, least=3, most=12):
        for _ in range(self.random.randint(least, most)):
            self.world.live(1, self.random.uniform(LEAST, MOST))

    def offset(self):
        return self.random.choice((1, -1)) * self.random.choice(OFFSETS)

    async def set_clock(self):
        await sync(self.rig)
        self.meter.clock.drift = self.random.choice((timedelta(), self.offset()))
        self.live(1, 3)
        await sync(self.rig)

    async def set_clock_and_back(self):
        await sync(self.rig)
        drift = self.meter.clock.drift
        # Unseen, a setting by one interval looks the same as a record that is missed.
        while abs(self.meter.clock.drift - drift) <= HOUR / 4:
            self.meter.clock.drift = self.offset()
        self.live()
        self.meter.clock.drift = drift
        self.live(1, 3)
        await sync(self.rig)

    async def cut_power(self):
        self.world.cut_power(self.random.randint(1, 50))

    async def stop_logger(self):
        start = self.world.hour
        self.world.stop_logger(self.random.randint(2, 50), 1.5)
        self.unknowable |= set(range(start, self.world.hour + 1))

    async def rescale_or_reset(self):
        total = self.meter.totals[ENERGY]
        factors = (0, 1 / 4) if total > 200 else (0, 4 + 100 / total)
        if factor := self.random.choice(factors):
            self.world.change_ratio(factor)
        else:
            self.meter.totals[ENERGY] = 0
        self.unknowable.add(self.world.hour)

    async def erase(self):
        self.meter.memory.erase()

    async def wrap(self):
        self.live(40, 70)

    async def restart_host(self):
        await self.rig.reload()
        await self.world.turn_the_hour()

    async def restart_host_without_its_time(self):
        self.world.host_error = -self.random.choice((2 * HOUR, 4 * DAY))
        await self.rig.reload()
        await sync(self.rig)
        self.world.host_error = timedelta()
        await sync(self.rig)

    async def cut_a_sync(self):
        asked, last = count(), self.random.randint(1, 40)

        def cancel_at_the_last(_):
            if next(asked) == last:
                self.rig.hass.async_create_task(self.rig.use("cancel_sync", "press"))

        self.meter.faults.add("split", match=cancel_at_the_last)
        with suppress(HomeAssistantError):
            await sync(self.rig)
        self.meter.faults.clear()
        await self.rig.settle()

    async def export_some(self):
        start = ORIGIN + self.random.random() * (self.world.now - ORIGIN)
        await self.rig.act("export_mass_memory", start=start, end=start + 5 * HOUR)

    async def run(self):
        events = (
            *(self.set_clock, self.set_clock_and_back, self.cut_power),
            *(self.stop_logger, self.rescale_or_reset, self.erase, self.wrap),
            *(self.restart_host, self.restart_host_without_its_time),
            *(self.cut_a_sync, self.export_some),
        )
        self.live()
        await sync(self.rig)
        for event in self.random.choices(events, k=14):
            await event()
            self.live()


@pytest.mark.parametrize("seed", SEEDS)
async def test_random_life(hass, world, build, seed):
    await world.install(build, capacities=[40] * 6)
    await world.rig.add()
    life = Life(world, Random(seed))
    await life.run()
    bars = await world.bars()

    held = set(archived(world.rig))
    lost = {hour for record, hour in life.hours.items() if record not in held}
    unknown = life.unknowable | lost | {hour + 1 for hour in lost}
    known = world.truth.keys() - unknown
    assert len(known) > 20
    assert {hour: bars.get(hour) for hour in known} == pytest.approx(
        {hour: world.truth[hour] for hour in known}, abs=0.04
    )
    assert bars.keys() <= set(range(world.hour))
    # Not even a rescale among lost records may pass for a time of high use.
    assert all(0 <= bar <= 3 * MOST for bar in bars.values())

    # What the meter holds now gives the same hours, however it is read.
    results = []
    for steps in ((), life.random.choices((life.cut_a_sync, life.export_some), k=8)):
        archive_path(world.rig).unlink()
        get_instance(hass).async_clear_statistics([statistic_id()])
        for step in steps:
            await step()
        results.append(await world.bars())
    assert results[0] == pytest.approx(results[1], abs=1e-5)
