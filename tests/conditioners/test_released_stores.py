"""What release 0.1.0 stored still opens. Its code wrote each released_store.json."""

import asyncio
import json
from pathlib import Path
from unittest.mock import patch

import pytest

from tests.power_conditioner_sda.events import BROWNOUT, surge

from .rack import AcfRack, SdaRack, now

pytestmark = pytest.mark.parametrize("transport", ["tcp"])


@pytest.fixture
def stored(hass_storage, rack):
    path = Path(__file__).parents[1] / rack.domain / "released_store.json"
    file = json.loads(path.read_bytes())
    hass_storage[file["key"]] = file
    return file


@pytest.mark.parametrize("rack", [AcfRack], indirect=True)
async def test_a_running_reset_is_waited_for(hass_storage, rack, stored):
    start = now()
    with patch("time.time", return_value=stored["data"]["free_at"] - 150):
        await rack.start(probing_time=0)
    await rack.reset(2, seconds=5)
    assert now() - start == pytest.approx(150, abs=1)

    await asyncio.sleep(1)
    saved = hass_storage[stored["key"]]
    assert (saved["version"], saved["minor_version"]) == (1, 2)
    assert saved["data"]["bank"] == 2


@pytest.mark.parametrize("rack", [SdaRack], indirect=True)
@pytest.mark.parametrize("known", [[BROWNOUT, surge(1), surge(1), surge(2)], []])
async def test_only_the_events_that_it_had_not_fired_do(hass, rack, stored, known):
    data = await rack.serve()
    # The simulator gets another port in each run.
    stored["data"]["place"] = str(rack.server)
    rack.device.log.events = [*known, surge(3)]
    states = rack.watch("event.mains_event")
    await rack.start(data=data)
    assert len([state for state in states if state != "unknown"]) == 1
    start = hass.states.get("event.sda_mains_event").attributes["start"]
    assert start.startswith("2026-03-01T03:00")
