"""Which of a poll's statuses is believed, without a device."""

import pytest

from custom_components.power_conditioner_acf.device.line.second_look import SecondLook

CURRENT, OUTLET = ("current", 1), ("outlet", 2)


@pytest.mark.parametrize(
    ("currents", "believed"),
    [([0, 0], 0), ([0, 0.1, 0], 0), ([0, 0.1, 0.1], 0.1), ([0.1, 0.2], 0.2)],
)
async def test_a_steady_reading_moves_only_if_two_looks_say_so(currents, believed):
    second_look = SecondLook({"current": 0.1})
    looks = [{CURRENT: 0, OUTLET: "on"}] * 3
    looks += [{CURRENT: current, OUTLET: "off"} for current in currents]

    async def look():
        return looks.pop(0)

    for _ in range(3):
        fields = await second_look.read(look)
    assert (fields, looks) == ({CURRENT: believed, OUTLET: "off"}, [])
