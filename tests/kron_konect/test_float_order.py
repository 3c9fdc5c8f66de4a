"""No wrong value when the order of a float's bytes changes, and no needless read."""

import asyncio
from itertools import count, permutations
import math
from random import Random
import struct

import pytest

ORDERS = [int("".join(order), 16) for order in permutations("0123")]
ORDER_REGISTER = 2900
# The register, the usual value, and how far it strays.
NOISY = {
    "voltage_l1": (30011, 127, 3),
    "frequency_l1": (30027, 60, 0.05),
    "current_l1": (30021, 8, 7),
    "active_power": (30035, 2000, 1900),
}
TOTALS = {"active_energy_import": 30201, "reactive_energy_import": 30203}


def as_sent(value):
    return struct.unpack("f", struct.pack("f", value))[0]


class NoisySite:
    """Moves the readings before each poll, and checks all that is published."""

    def __init__(self, rig, growth):
        self.rig, self.growth, self.random = rig, growth, Random(1)
        self.truth = {key: [float(rig.state(key))] for key in (*NOISY, *TOTALS)}
        self.shown = {key: rig.watch(key) for key in self.truth}

    def pin(self, key, register, value):
        self.truth[key] = [*self.truth[key][-4:], as_sent(value)]
        self.rig.meter.pin(register, value)

    async def poll(self):
        for key, (register, usual, noise) in NOISY.items():
            # Now and then exactly 60.0, which in order 1230 reads as 32.0.
            stray = self.random.choice((0, 1, 1)) * self.random.uniform(-noise, noise)
            self.pin(key, register, usual + stray)
        for key, register in TOTALS.items():
            growth = self.growth * self.random.random()
            self.pin(key, register, self.truth[key][-1] + growth)
        await asyncio.sleep(10)
        for key, states in self.shown.items():
            while states:
                self.assert_recent(key, states.pop(), 5)

    def assert_recent(self, key, state, polls):
        value = pytest.approx(float(state), rel=1e-6, abs=6e-4)
        assert value in self.truth[key][-polls:]

    async def change_order(self, order):
        """Change it before any one of the requests of a poll."""
        meter, asked, moment = self.rig.meter, count(), self.random.randrange(5)

        def change(_):
            if next(asked) == moment:
                meter.float_order = order

        meter.faults.add("split", match=change)
        for _ in range(3):
            await self.poll()
        meter.faults.clear()
        assert meter.float_order == order
        self.assert_recent("voltage_l1", self.rig.state("voltage_l1"), 2)


@pytest.mark.parametrize("growth", [0, 0.01, 1])
async def test_every_pair_of_orders_on_noisy_readings(rig, growth):
    site = NoisySite(rig, growth)
    for index, first in enumerate(ORDERS):
        await site.change_order(first)
        for second in ORDERS[index + 1 :]:
            await site.change_order(second)
            await site.change_order(first)


async def test_a_calm_meter_is_asked_for_its_order_once_a_minute(rig):
    rig.meter.requests.clear()
    for poll in range(60):
        rig.meter.totals[30201] += 0.007
        rig.meter.pin(30011, 127 + poll % 3)
        await asyncio.sleep(10)
    assert [r.address for r in rig.requests(3)].count(ORDER_REGISTER) in (9, 10)


@pytest.mark.parametrize("swapped", [False, True])
async def test_any_float_order_is_followed_while_running(build, swapped):
    rig = await build(swapped_order_register=swapped)
    await rig.add()
    energies = rig.watch("active_energy_import")
    voltages = rig.watch("voltage_l1")
    expected = []
    for index, order in enumerate(ORDERS):
        rig.meter.float_order = order
        rig.meter.pin(30201, energy := 2000.123 + index)
        rig.meter.pin(30011, voltage := 120.4567 + index)
        await rig.poll(2)
        expected.append((f"{energy:.3f}", f"{voltage:.4f}"))
    assert list(zip(energies, voltages, strict=True))[1:] == expected


async def test_a_change_of_order_in_the_middle_of_a_poll_publishes_nothing(rig):
    rig.meter.pin(30201, 2000.123)
    await rig.poll()
    energies = rig.watch("active_energy_import")

    def reorder(request):
        if request.address == 200:
            rig.meter.float_order = 0x2310

    rig.meter.faults.add("split", match=reorder)
    await rig.poll(3)
    assert rig.meter.float_order == 0x2310
    assert energies == ["2000.123"]


async def test_a_float_order_that_makes_no_sense_publishes_no_float(rig):
    rig.meter.pin(30027, 1e9)
    rig.meter.float_order = 0x2301
    await rig.poll()
    assert rig.state("voltage_l1") == rig.state("active_energy_import") == "unknown"
    assert rig.state("output_1") == "off"
    assert rig.issue("float_order")

    del rig.meter.pinned[30027]
    await rig.poll()
    assert rig.state("voltage_l1") == "127.0"
    assert not rig.issue("float_order")


async def test_an_order_register_that_is_no_order_raises_a_repair(bare):
    bare.meter.faults.add(
        "replaced", match=b"\x03\x0b\x54", data=b"\x03\x02\0\0", times=math.inf
    )
    await bare.add()
    assert bare.state("voltage_l1") == "unknown"
    assert bare.issue("float_order")


async def test_a_meter_without_the_order_register_is_asked_once(bare):
    bare.meter.faults.add(
        "replaced", match=b"\x03\x0b\x54", data=b"\x83\x02", times=math.inf
    )
    await bare.add()
    await bare.poll(3)
    assert bare.state("voltage_l1") == "127.0"
    assert [r.address for r in bare.requests(3)].count(2900) == 1


async def test_a_dead_supply_does_not_settle_the_order(build):
    rig = await build(swapped_order_register=True)
    rig.meter.pin(30003, 0)
    rig.meter.pin(30027, 0)
    rig.meter.pin(30011, 0)
    await rig.add()
    assert rig.state("voltage_l1") == "0.0"
    rig.meter.pinned.clear()
    await rig.poll(2)
    assert rig.state("voltage_l1") == "127.0"
