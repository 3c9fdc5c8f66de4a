"""A fault for the ACF's calendar, which has only what Home Assistant saw."""

import asyncio

from power_lab.errors import LabError
from power_lab.home_assistant import Client
from power_lab.simulators import AcfSimulator

_TIMEOUT = 60


async def lose_the_ground(client: Client, entry_id: str, acf: AcfSimulator) -> None:
    """Take the ground away until Home Assistant has noticed. No outlet moves."""
    sensor = (await client.entities(entry_id))["ground_fault"]["entity_id"]
    try:
        async with asyncio.timeout(_TIMEOUT):
            for is_lost, state in ((False, "off"), (True, "on"), (False, "off")):
                acf.ground_fault = is_lost
                while await client.state(sensor) != state:  # noqa: ASYNC110
                    await asyncio.sleep(0.5)
    except TimeoutError:
        raise LabError("Home Assistant did not follow the ACF's ground") from None
