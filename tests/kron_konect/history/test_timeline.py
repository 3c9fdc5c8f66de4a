"""The rule of evidence, tried on readings alone."""

from itertools import accumulate
from math import floor
from random import Random

import numpy as np
import pytest

from custom_components.kron_konect.device.quantities import Measure
from custom_components.kron_konect.device.records import resolution
from custom_components.kron_konect.timeline.energy import energy_curve
from custom_components.kron_konect.timeline.hours import total_hours
from custom_components.kron_konect.timeline.readings import Readings
from custom_components.kron_konect.timeline.steps import Evidence, RatioChange

QUARTER, HOUR, DAY = 900, 3600, 86400


def used_and_notes(
    logged, pace=QUARTER, live=(), measure=Measure.ACTIVE_ENERGY, **known
):
    curve = energy_curve(
        Readings.of(logged),
        Readings.of(live),
        measure,
        lambda _: pace,
        Evidence(**known),
    )
    amounts = [hour.amount for hour in total_hours(curve, 0, 10_000 * DAY)]
    assert min(amounts) >= 0
    return sum(amounts), [note.event.name for note in curve.notes]


def quiet(start, count=20):
    """Readings at 0.5 kW."""
    return [start + n / 8 for n in range(count)]


def every_quarter(values):
    return [(n * QUARTER, value) for n, value in enumerate(values)]


def with_step(before, after, seconds=QUARTER):
    """Twenty quiet readings on each side of a step; they grow by 4.75 kWh."""
    later = every_quarter(quiet(after))
    start = 19 * QUARTER + seconds
    return every_quarter(quiet(before - 19 / 8)) + [(start + t, v) for t, v in later]


@pytest.mark.parametrize(
    ("before", "after", "seconds", "used", "notes"),
    [
        pytest.param(1000, 1018.75, QUARTER, 18.75, [], id="pump"),
        pytest.param(3, 78, QUARTER, 75, [], id="300 kW on a new meter"),
        pytest.param(90_000, 90_250, QUARTER, 250, [], id="1 MW on an old one"),
        pytest.param(100, 210, 10 * HOUR, 110, ["SPREAD"], id="car, logger off"),
        pytest.param(100, 5500, 30 * DAY, 5400, ["SPREAD"], id="season, logger off"),
        pytest.param(100, 100, 30 * DAY, 0, ["POWER_CUT"], id="power cut"),
        pytest.param(5000, 5500, QUARTER, 0, ["DOUBTFUL"], id="multiplied"),
        pytest.param(5000, 200_000, DAY, 0, ["DOUBTFUL"], id="multiplied, logger off"),
        pytest.param(90_000, 90_500, QUARTER, 0, ["DOUBTFUL"], id="2 MW"),
        pytest.param(5000, 0.125, QUARTER, 0.125, [], id="reset"),
        pytest.param(5000, 18.75, QUARTER, 18.75, [], id="reset and pump"),
        pytest.param(5000, 3600, 20 * DAY, 0, ["DOUBTFUL"], id="reset and season?"),
        pytest.param(5000, 5, 10 * HOUR, 5, ["SPREAD"], id="reset, logger off"),
        pytest.param(5000, 110, 10 * HOUR, 0, ["DOUBTFUL"], id="reset and car?"),
        pytest.param(5000, 1250, QUARTER, 0, ["NOT_ENERGY"], id="divided"),
        pytest.param(5000, 4990, QUARTER, 0, ["NOT_ENERGY"], id="step back"),
    ],
)
def test_one_step(before, after, seconds, used, notes):
    found = used_and_notes(with_step(before, after, seconds))
    assert found == (pytest.approx(4.75 + used), notes)


@pytest.mark.parametrize(
    "glitch",
    [
        *([0], [0] * 300, [4000], [4990, 4991, 4992], [5030], [5030] * 100),
        *(
            [5030, 5031, 5032],
            [9e9, 3e38],
            [9000, 0],
            [0, 9000, 0, 7],
            [9000, 9500, 9200],
        ),
    ],
    ids=lambda glitch: str(glitch[:4]),
)
def test_what_the_next_readings_take_back_is_dropped(glitch):
    values = [*quiet(5000), *glitch, *quiet(5003)]
    used, notes = used_and_notes(every_quarter(values))
    assert used == pytest.approx(values[-1] - values[0])
    assert set(notes) <= {"SPREAD", "POWER_CUT"}


@pytest.mark.parametrize("offset", [40, -40])
def test_a_rise_is_in_doubt_if_a_like_fall_lies_near(offset):
    values = quiet(5000, 90)
    values[30:60] = [value + offset for value in values[30:60]]
    used, notes = used_and_notes(every_quarter(values))
    assert (used, sorted(notes)) == (87 / 8, ["DOUBTFUL", "NOT_ENERGY"])


def test_a_total_that_grows_past_its_old_height_was_reset():
    values = [0.5, 3, 5, 7, 0.5, 2, 3.5, 5, 6.5, 8]
    assert used_and_notes(every_quarter(values)) == (6.5 + 8, [])


def test_the_newest_leap_is_left_out_and_not_yet_asked_about():
    assert used_and_notes(every_quarter([*quiet(5000), 9000])) == (
        19 / 8,
        ["NOT_ENERGY"],
    )


def test_two_leaps_do_not_speak_for_each_other():
    values = [*quiet(110), 337, *quiet(674)]
    assert used_and_notes(every_quarter(values)) == (4.75, ["DOUBTFUL"] * 2)


def test_a_large_load_that_goes_on_speaks_for_itself():
    values = [*quiet(100), *range(300, 1500, 200), *quiet(1500)]
    assert used_and_notes(every_quarter(values)) == (values[-1] - 100, [])


def test_a_reset_is_no_dip_though_a_load_soon_makes_up_for_it():
    logged = every_quarter([*quiet(150), *quiet(0.125, 4)])
    logged += [(DAY + time, value) for time, value in every_quarter(quiet(220.5))]
    assert used_and_notes(logged) == (pytest.approx(4.75 + 220.5), ["SPREAD"])


@pytest.mark.parametrize(
    ("growth", "kilowatts", "counts"),
    [(18, 0.5, True), (40, 0.5, False), (40, 160, True), (500, 2000, True)],
)
def test_logged_power_speaks_for_a_step_or_against_it(growth, kilowatts, counts):
    logged = with_step(5000, 5000 + growth)
    powers = Readings(np.array([time for time, _ in logged]), np.full(40, 0.5))
    powers.values[20] = kilowatts
    assert used_and_notes(logged, powers=powers) == (
        4.75 + growth * counts,
        [] if counts else ["DOUBTFUL"],
    )


@pytest.mark.parametrize(
    ("factor", "after", "seconds", "used", "notes"),
    [
        pytest.param(
            2, 200.25, QUARTER, 0.25, ["RESCALED"], id="small enough to be use"
        ),
        pytest.param(0.25, 25.25, QUARTER, 0.25, ["RESCALED"], id="divided"),
        pytest.param(40, 4110, DAY, 110, ["RESCALED"], id="with a car, logger off"),
        pytest.param(1.5, 260, DAY, 110, ["DOUBTFUL"], id="use could explain it too"),
        pytest.param(0.5, 160, DAY, 60, ["DOUBTFUL"], id="use could hide it"),
        pytest.param(0.5, 90, DAY, 40, ["RESCALED"], id="divided, logger off"),
        pytest.param(40, 118, QUARTER, 18, [], id="the total is not rescaled"),
        pytest.param(1200, 4000, QUARTER, 0, ["RESCALED"], id="one of two changes"),
    ],
)
def test_a_ratio_that_was_seen_to_change(factor, after, seconds, used, notes):
    change = RatioChange(18 * QUARTER, 22 * QUARTER + seconds, factor)
    found = used_and_notes(with_step(100, after, seconds), ratio_changes=[change])
    assert found == (pytest.approx(4.75 + used, abs=0.1), notes)


@pytest.mark.parametrize(("counts", "note"), [(True, "COUNTED"), (False, "REFUSED")])
def test_the_owners_answer_decides(counts, note):
    found = used_and_notes(with_step(5000, 5500), answers={(5000, 5500): counts})
    assert found == (4.75 + 500 * counts, [note])


@pytest.mark.parametrize(
    ("measure", "growth", "counts"),
    [
        (Measure.HOURS, 0.25, True),
        (Measure.HOURS, 30, False),
        (Measure.COUNTER, 90_000, True),
        (Measure.COUNTER, 900_000, False),
    ],
)
def test_other_totals_have_their_own_limits(measure, growth, counts):
    used, _ = used_and_notes(with_step(50, 50 + growth), measure=measure)
    assert used == 4.75 + growth * counts


@pytest.mark.parametrize("seed", range(300))
def test_with_no_fault_the_hours_sum_to_the_totals_growth(seed):
    random = Random(seed)
    pace = 60 * random.choice((1, 5, 15, 60, 540))
    base = random.choice((0, 0.3, 5, 200))
    steps = []
    for _ in range(random.randint(2, 400)):
        is_gap, is_rare = random.random() < 0.02, random.random() < 0.03
        seconds = pace * (random.choice((2, 3, 40, 3000)) if is_gap else 1)
        rare = random.choice((0, 7.5, 11, 75, 350))
        steps.append((seconds, rare if is_rare else base * random.uniform(0.5, 1.5)))
    first = random.choice((0, 1, 100, 5000, 610_000, 9_000_000))
    times = [
        *accumulate((seconds for seconds, _ in steps), initial=random.randrange(HOUR))
    ]
    totals = [*accumulate((s * kw / HOUR for s, kw in steps), initial=first)]
    stored = [floor(total / resolution(total)) * resolution(total) for total in totals]
    watched = sorted(
        {random.randint(times[0], times[-1]) for _ in range(seed % 3 * 50)}
    )
    live = [(time, float(np.interp(time, times, totals))) for time in watched]

    used, notes = used_and_notes(list(zip(times, stored, strict=True)), pace, live)

    assert set(notes) <= {"SPREAD", "POWER_CUT"}
    step = resolution(stored[-1]) if live else 0
    assert used == pytest.approx(stored[-1] - stored[0], abs=step + 1e-3)
