"""The rules by which any link learns of its adapter or gateway."""

import pytest

from custom_components.kron_konect.device import habits
from custom_components.kron_konect.device.wire._habits import SecondClient
from custom_components.power_conditioner_sda.device.line.habits import Echo, Pause


@pytest.mark.parametrize(
    ("kind", "plain_replies", "is_present"),
    [
        (Echo, 2, True),
        (Echo, 3, False),
        (habits.Echo, 7, True),
        (habits.Echo, 8, False),
    ],
)
def test_an_echo_is_forgotten_only_after_several_replies(
    kind, plain_replies, is_present
):
    echo = kind()
    echo.note_read(b"ask", b"askreply", b"reply")
    for _ in range(plain_replies):
        echo.note_read(b"ask", b"", None)
        echo.note_read(b"ask", b"reply", b"reply")
    assert echo.removed_from(b"askask", b"ask") == (b"ask" if is_present else b"askask")


@pytest.mark.parametrize(
    ("losses", "seconds"),
    [([0], 0.125), ([0, 0.124], 0.25), ([0.3, 0], 0.5), ([0.6], 0)],
)
def test_a_pause_rises_above_the_idle_time_of_a_loss(losses, seconds):
    pause = Pause()
    for idle in losses:
        pause.note_loss(idle)
    assert pause.seconds == seconds


@pytest.mark.parametrize(
    ("needed", "learned", "most_lost"),
    [(0, 0, 0), (0.02, 0.03, 2), (0.1, 0.12, 2), (0.2, 0.25, 3), (0.5, 0.55, 4)],
)
def test_a_bus_settles_on_the_shortest_pause_that_works(needed, learned, most_lost):
    pause, lost = habits.Pause(), 0
    for _ in range(3000):
        waited = pause.seconds()
        assert pause.seconds(is_write=True) >= waited
        lost += waited < needed
        (pause.note_loss if waited < needed else pause.note_answer)(waited)
    assert (pause.seconds(), lost) == (learned, most_lost)


@pytest.mark.parametrize("losses", [1, 2, 3, 6])
def test_a_pause_that_chance_brought_about_goes_again(losses):
    pause = habits.Pause()
    for _ in range(losses):
        pause.note_loss(pause.seconds())
    for _ in range(20):
        pause.note_answer(pause.seconds())
    assert pause.seconds(is_write=True) == 0


@pytest.mark.parametrize(
    ("times", "now", "is_shown"),
    [
        ([], 0, False),
        ([0, 1], 1, False),
        ([0, 1, 2], 119, True),
        ([0, 1, 2], 120, False),
        ([0, 100, 200], 200, False),
        ([0, 100, 200, 210], 210, True),
    ],
)
def test_a_second_client_takes_enough_recent_signs(times, now, is_shown):
    client = SecondClient(signs=3, seconds=120)
    for time in times:
        client.note_sign(time)
    assert client.is_shown(now) == is_shown


def test_a_reply_is_owed_until_it_is_heard_or_overtaken(wire):
    owed = wire.OwedReplies(["amps 2", "volts 3", "volts 4", "watts 5"])
    owed.write_off(lambda request: "amps" in request)
    heard = [owed.claim(lambda r: "watts" not in r) for _ in range(3)]
    assert heard == ["volts 3", "volts 4", None]
