"""get_summary: the voltage, by PRODIST Module 8."""

import pytest

from .support import VOLTAGE, log
from .weeks import MONDAY, WEEK, summary

L2, L3, L1_L2 = 30013, 30015, 30005
# Nominal; critical below; adequate from and to; critical above.
BANDS = """
110  96 101 116 117
115 100 106 121 122
120 104 110 126 127
127 110 117 133 135
208 181 191 218 220
220 191 202 231 233
230 200 212 242 244
240 209 221 252 254
254 221 234 267 269
380 331 350 399 403
440 383 405 462 466
"""


@pytest.fixture
def transport():
    return "tcp"


@pytest.fixture
def judge(build):
    async def run(readings, quantities=(VOLTAGE,), minutes=10, **data):
        rig = await (await build(quantities=quantities, interval=minutes)).add()
        log(rig, *readings, start=MONDAY, minutes=minutes)
        return await summary(rig, **data)

    return run


@pytest.mark.parametrize("row", BANDS.strip().splitlines())
async def test_the_edges_of_every_band(judge, row):
    nominal, lowest, low, high, highest = map(int, row.split())
    step = 1 / 64
    adequate = [low, low + step, nominal, high - step, high] * 2
    precarious = [lowest, lowest + step, low - step, high + step, highest - step]
    precarious += [highest, highest, lowest]
    critical = [lowest - step, highest + step]
    answer = await judge(adequate + precarious + critical, nominal_voltage=nominal)
    voltage = answer["voltage"]
    assert (voltage["readings"], voltage["drp"], voltage["drc"]) == (20, 40, 10)
    assert list(voltage["limits"].values()) == [lowest, low, high, highest, 3, 0.5]
    assert not voltage["within_limits"]


async def test_a_standard_week_takes_each_share_from_its_worst_phase(judge):
    readings = [
        (115 if n < 30 else 127, 136 if n < 5 else 126, 128) for n in range(1009)
    ]
    voltage = (await judge(readings, (VOLTAGE, L2, L3)))["voltage"]
    assert (voltage["readings"], voltage["drp"], voltage["drc"]) == (
        1008,
        2.9762,
        0.496,
    )
    assert (voltage["nominal_voltage"], voltage["nominal_inferred"]) == (127, True)
    assert voltage["within_limits"]
    assert voltage["standard_measurement"]
    assert voltage["notes"] == []
    assert {
        name: (phase["precarious"], phase["critical"], phase["min"], phase["max"])
        for name, phase in voltage["phases"].items()
    } == {"l1": (30, 0, 115, 127), "l2": (0, 5, 126, 136), "l3": (0, 0, 128, 128)}


async def test_another_log_says_that_it_is_not_the_standard_one(judge):
    voltage = (await judge([220] * 8, minutes=15))["voltage"]
    assert not voltage["standard_measurement"]
    (note,) = voltage["notes"]
    assert "1,008" in note
    assert "15" in note


@pytest.mark.parametrize(
    ("level", "nominal"), [(115, 127), (218, 220), (231, 220), (240, 240), (385, 380)]
)
async def test_the_nominal_voltage_is_inferred(judge, level, nominal):
    voltage = (await judge([level] * 5 + [0] * 9))["voltage"]
    assert voltage["nominal_voltage"] == nominal


async def test_interruptions_and_unwired_phases_are_left_out_and_counted(judge):
    readings = [(127, 126, 0.5)] * 7 + [(0, 0, 0)] * 2 + [(60, 126, 0.5)]
    voltage = (await judge(readings, (VOLTAGE, L2, L3)))["voltage"]
    assert (voltage["readings"], voltage["interruptions"]) == (8, 2)
    assert (voltage["drc"], voltage["not_wired"]) == (12.5, ["l3"])


async def test_the_nominal_voltage_chooses_between_phase_and_line(judge):
    answer = await judge([(127, 220)] * 4, (VOLTAGE, L1_L2), nominal_voltage="220 V")
    assert list(answer["voltage"]["phases"]) == ["l1_l2"]


async def test_the_owners_own_limits(judge):
    limits = {"adequate_to": "129,5", "drp": 60}
    answer = await judge([127, 130], nominal_voltage=127, voltage_limits=limits)
    assert (answer["voltage"]["drp"], answer["voltage"]["within_limits"]) == (50, True)
    assert "not those of PRODIST" in answer["voltage"]["notes"][-1]


@pytest.mark.parametrize(("level", "word"), [(0, "supply"), (13800, "nominal")])
async def test_a_voltage_that_cannot_be_judged_says_why(judge, level, word):
    answer = await judge([level] * 4)
    assert answer["voltage"] is None
    assert word in answer["voltage_reason"]


@pytest.mark.parametrize(("level", "common"), [(235, 220), (109, 127), (440, 380)])
async def test_a_rare_nominal_voltage_is_inferred_with_a_warning(judge, level, common):
    voltage = (await judge([level] * 1008))["voltage"]
    (note,) = voltage["notes"]
    assert f"bill says {common} V" in note


@pytest.mark.parametrize("nominal", [127, 220])
async def test_stray_voltage_is_no_supply(judge, nominal):
    readings = [(nominal, 35, 38)] * 8 + [(25, 20, 20)] * 2
    voltage = (await judge(readings, (VOLTAGE, L2, L3)))["voltage"]
    assert (voltage["nominal_voltage"], voltage["drc"]) == (nominal, 0)
    assert (voltage["interruptions"], voltage["not_wired"]) == (2, ["l2", "l3"])


async def test_a_standard_week_needs_the_readings_of_every_phase(judge):
    readings = [(127, 127 if n < 7 else 0) for n in range(1008)]
    voltage = (await judge(readings, (VOLTAGE, L2)))["voltage"]
    assert not voltage["standard_measurement"]
    assert "7 / 1,008" in voltage["notes"][0]


async def test_a_long_range_says_that_it_can_hide_a_bad_week(judge):
    voltage = (await judge([127] * 240, minutes=60, span=2 * WEEK))["voltage"]
    assert "each week alone" in voltage["notes"][1]


async def test_a_range_without_readings_does_not_blame_the_logger(judge):
    answer = await judge([127] * 4, start=MONDAY - WEEK)
    assert answer["voltage_reason"] == "There are no voltage readings in this range."
