"""Random histories: the archive ends up with each record once, and in order."""

import asyncio
from datetime import timedelta
from random import Random

from homeassistant.exceptions import HomeAssistantError
import pytest

from .support import ENERGY, EXPORT, START, VOLTAGE, archived, exported, sync

HEADINGS = {
    ENERGY: "active_energy_import [kWh]",
    EXPORT: "active_energy_export [kWh]",
    VOLTAGE: "voltage_l1 [V]",
}
LISTS = ([ENERGY], [VOLTAGE], [ENERGY, VOLTAGE], [EXPORT, ENERGY, VOLTAGE])


class Life:
    """Whatever can happen to a meter's memory, and a record of it."""

    def __init__(self, meter, random):
        self.meter, self.random = meter, random
        self.time = START
        self.written = []
        self.columns = []

    def step(self):
        actions = (
            self.log,
            self.lap,
            self.set_clock,
            self.meter.memory.erase,
            self.reprogram,
        )
        self.random.choices(actions, (12, 1, 2, 1, 1))[0]()

    def log(self, most=6):
        for _ in range(self.random.randint(1, most)):
            self.time += timedelta(minutes=15)
            # No two records are alike, since each holds its own number.
            values = [len(self.written)] * self.meter.memory.quantities
            bad = self.random.random() < 0.1
            self.written.append(
                self.meter.logger.log(self.time, values, bad_checksum=bad)
            )
            self.columns.append({HEADINGS[q] for q in self.meter.logger.quantities})

    def lap(self):
        self.log(60)

    def set_clock(self):
        self.time += timedelta(hours=self.random.choice((-24, -1, 1, 24)))

    def reprogram(self):
        self.meter.logger.quantities = self.random.choice(LISTS)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("transport", ["tcp"])
async def test_random_history(build, seed):
    random = Random(seed)
    capacities = [random.randint(1, 8) for _ in range(random.randint(3, 7))]
    rig = await (await build(quantities=[ENERGY], capacities=capacities)).add()
    life, due = Life(rig.meter, random), set()
    in_flight = {"steps": 0, "requests": -1}

    def meddle(_):
        if in_flight["steps"] and random.random() < 0.1:
            in_flight["steps"] -= 1
            life.step()
        in_flight["requests"] -= 1
        if in_flight["requests"] == 0:
            asyncio.get_running_loop().call_soon(random.choice(interruptions))

    interruptions = (
        rig.meter.power_off,
        lambda: rig.hass.config_entries.async_schedule_reload(rig.entry.entry_id),
    )
    rig.meter.faults.add("split", match=meddle)
    for _ in range(25):
        for _ in range(random.randint(0, 4)):
            life.step()
        in_flight.update(
            steps=random.randint(0, 3),
            requests=random.choice((-1, random.randint(1, 30))),
        )
        held = set(rig.meter.memory.records())
        try:
            if random.random() < 0.2:
                await rig.act(
                    "export_mass_memory", start=life.time - timedelta(hours=1)
                )
            else:
                await sync(rig)
                due |= held & set(rig.meter.memory.records())
        except HomeAssistantError as err:
            assert err.translation_key in ("no_answer", "cancelled", "link_closed")  # noqa: PT017
        in_flight.update(steps=0, requests=-1)
        await asyncio.sleep(0.01)
        rig.meter.power_on()
        await rig.settle()

    await sync(rig)
    found = archived(rig)
    assert found == [record for record in life.written if record in set(found)]
    assert due | set(rig.meter.memory.records()) <= set(found)
    assert due

    # Each value is filed under the quantities that it was logged with.
    header, *rows = await exported(rig)
    for record, row in zip(found, rows, strict=True):
        number = life.written.index(record)
        filled = {
            key: text for key, text in zip(header[1:-1], row[1:-1], strict=True) if text
        }
        assert filled == dict.fromkeys(life.columns[number], str(number))
