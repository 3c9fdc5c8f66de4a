"""Taking turns on a link."""

import asyncio

import pytest

from custom_components.kron_konect.device.wire.errors import (
    LinkClosedError,
    QueueFullError,
)
from custom_components.kron_konect.device.wire.turns import (
    COMMAND_PATIENCE,
    Priority,
    Turns,
)


async def use(turns, priority, served, name, seconds=1):
    async with turns.turn(priority):
        served.append(name)
        await asyncio.sleep(seconds)


async def test_commands_go_first_then_polls_then_bulk_reads():
    turns, served = Turns(), []
    order = [
        Priority.BULK,
        Priority.BULK,
        Priority.POLL,
        Priority.COMMAND,
        Priority.POLL,
    ]
    await asyncio.gather(*(use(turns, p, served, i) for i, p in enumerate(order)))
    assert served == [0, 3, 2, 4, 1]


async def test_a_command_that_waits_too_long_is_never_sent():
    turns, served = Turns(), []
    outcomes = await asyncio.gather(
        use(turns, Priority.BULK, served, "slow", COMMAND_PATIENCE + 1),
        use(turns, Priority.COMMAND, served, "command"),
        use(turns, Priority.POLL, served, "poll"),
        return_exceptions=True,
    )
    assert isinstance(outcomes[1], QueueFullError)
    assert served == ["slow", "poll"]


@pytest.mark.parametrize("granted", [False, True])
async def test_a_cancelled_waiter_passes_its_turn_on(granted):
    turns, served = Turns(), []
    async with turns.turn(Priority.POLL):
        first, second = (
            asyncio.create_task(use(turns, Priority.POLL, served, name))
            for name in "ab"
        )
        await asyncio.sleep(1)
        if not granted:
            first.cancel()
    first.cancel()
    await second
    assert served == ["b"]


async def test_closing_fails_those_who_wait_and_those_who_come():
    turns, served = Turns(), []
    async with turns.turn(Priority.POLL):
        waiting = asyncio.create_task(use(turns, Priority.COMMAND, served, "waiting"))
        await asyncio.sleep(1)
        turns.close()
    for late in (waiting, use(turns, Priority.COMMAND, served, "late")):
        with pytest.raises(LinkClosedError):
            await late
    assert not served
