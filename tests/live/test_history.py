"""The meter's memory fills the statistics across a stop and across a kill."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import pytest

from power_lab.simulators import KonectMeter, PtyServer, RtuBus
from tests.flows import answers_for
from tests.live.support import ZONE, Device, eventually

KONECT = "kron_konect"
ENERGY = "kron_konect:21000_active_energy_import"
READ_RECORD = 20
HOUR = timedelta(hours=1)


class Meter(KonectMeter):
    """A meter that logs, on each hour, an energy total that the test chose."""

    def __init__(self, hours_ago):
        super().__init__(moving=False, zone=ZONE, interval=60, quantities=(30201,))
        now = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
        self.logged = {}
        self._hour, self._total = now - hours_ago * HOUR, 100.0

    def log_hours(self, count):
        for _ in range(count):
            # Quarters of a kWh survive the record's 24-bit float unrounded.
            self._total += (1 + len(self.logged) % 7) / 4
            self._hour += HOUR
            self.logged[self._hour] = self._total
            self.logger.log(
                self._hour.astimezone(ZONE).replace(tzinfo=None), [self._total]
            )

    def hourly_energy(self):
        return {
            start: after - before
            for (start, before), (_, after) in pairwise(self.logged.items())
        }

    def records_read(self):
        return sum(request.function == READ_RECORD for request in self.requests)


async def hourly_energy(client):
    """Return the Energy dashboard's bars, but for an empty one that starts the sum."""
    bars = {
        datetime.fromtimestamp(hour["start"] / 1000, UTC): hour["change"]
        for hour in await client.statistics(ENERGY)
    }
    if bars and not bars[first := min(bars)]:
        del bars[first]
    return bars


async def test_two_days_without_home_assistant_appear_hour_by_hour(
    home_assistant, serve
):
    instance = await home_assistant(KONECT)
    client = await instance.start()
    meter = Meter(hours_ago=72)
    meter.log_hours(24)
    port = await serve(PtyServer(RtuBus(meter)))
    await Device.add(client, KONECT, *answers_for(port, sync_history=True))
    await eventually(
        lambda: hourly_energy(client), pytest.approx(meter.hourly_energy())
    )

    await instance.stop()
    meter.log_hours(48)
    client = await instance.start()

    assert len(meter.hourly_energy()) == 71
    await eventually(
        lambda: hourly_energy(client), pytest.approx(meter.hourly_energy())
    )
    assert meter.writes == []


async def test_a_kill_in_mid_sync_loses_and_doubles_nothing(home_assistant, serve):
    instance = await home_assistant(KONECT)
    client = await instance.start()
    meter = Meter(hours_ago=1500)
    port = await serve(PtyServer(RtuBus(meter)))
    device = await Device.add(client, KONECT, *answers_for(port, sync_history=True))
    # An orderly stop is the way to be sure that Home Assistant has stored the entry.
    await instance.stop()
    meter.log_hours(1500)

    await instance.start()
    await eventually(lambda: meter.records_read() > 700, True)
    await instance.kill()
    assert meter.records_read() < 1500
    device.client = client = await instance.start()

    await eventually(
        lambda: hourly_energy(client), pytest.approx(meter.hourly_energy())
    )
    export = await device.ask(f"{KONECT}.export_mass_memory")
    rows = [
        line.split(",") for line in Path(export["path"]).read_text().splitlines()[1:]
    ]
    assert [
        (datetime.fromisoformat(time), float(total)) for time, total, _ in rows
    ] == list(meter.logged.items())
    assert meter.records_read() < 1500 + 350, (
        "the sync started again from the beginning"
    )
