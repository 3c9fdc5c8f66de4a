"""Looking into the recorder as the Energy dashboard does."""

from contextlib import contextmanager
from datetime import UTC, datetime
from unittest.mock import patch

from homeassistant.components.recorder import get_instance
from homeassistant.components.recorder.statistics import (
    get_metadata,
    statistics_during_period,
)
from homeassistant.util import dt as dt_util
import pytest

from custom_components.kron_konect.history.outputs.recorder_task import ReplaceHours

from .support import START, sync

IMPORT = "active_energy_import"
# The recorder works in a thread of its own, which a skipping clock would not wait for.
WITH_RECORDER = [pytest.mark.real_time, pytest.mark.usefixtures("recorder_mock")]


def statistic_id(key=IMPORT):
    return f"kron_konect:21000_{key}"


async def rows(rig, key=IMPORT, origin=START):
    """A statistic's rows, by hours since an origin."""
    found = await get_instance(rig.hass).async_add_executor_job(
        statistics_during_period,
        rig.hass,
        datetime(1971, 1, 1, tzinfo=UTC),
        None,
        {statistic_id(key)},
        "hour",
        None,
        {"change", "max", "mean", "min", "state", "sum"},
    )
    zero = dt_util.as_utc(origin).timestamp()
    return {
        round((row["start"] - zero) / 3600): row
        for row in found.get(statistic_id(key), [])
    }


async def drawn(rig, key=IMPORT, origin=START):
    """What the Energy dashboard draws now."""
    found = await rows(rig, key, origin)
    return {hour: round(row["change"], 6) for hour, row in found.items()}


async def bars(rig, key=IMPORT, origin=START):
    """What the Energy dashboard draws, after a sync."""
    await sync(rig)
    return await drawn(rig, key, origin)


async def metadata(hass):
    """The meter's statistics, by key."""
    found = await get_instance(hass).async_add_executor_job(
        lambda: get_metadata(hass, statistic_source="kron_konect")
    )
    return {key.removeprefix(statistic_id("")): m for key, (_, m) in found.items()}


@contextmanager
def noting_writes(note):
    """Tell a function the id and the hours of each write to the recorder."""
    real = ReplaceHours.run

    def run(task, instance):
        note(task.metadata["statistic_id"], task.hours)
        real(task, instance)

    with patch.object(ReplaceHours, "run", run):
        yield
