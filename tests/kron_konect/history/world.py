"""A meter, its site and its host, in a time that the test moves on."""

from datetime import UTC, datetime, timedelta

from pytest_homeassistant_custom_component.common import async_fire_time_changed

from .recorded import bars, drawn
from .support import CURRENT_RATIO, ENERGY

# Midnight in São Paulo.
ORIGIN = datetime(2026, 3, 2, 3, tzinfo=UTC)
HOUR, DAY = timedelta(hours=1), timedelta(days=1)


class World:
    """Keeps the true time, and what the site really used in each hour since ORIGIN."""

    def __init__(self):
        self.now = ORIGIN
        self.host_error = timedelta()
        self.truth = {}
        # Later than any test ends, so that no real quarter of an hour begins in one.
        self._timers_at = datetime.now(UTC) + HOUR / 12

    def timers_time(self):
        return self._timers_at

    def host_time(self, zone=UTC):
        return (self.now + self.host_error).astimezone(zone)

    async def install(self, build, total=100, **options):
        options = {"quantities": [ENERGY], **options}
        self.rig = await build(now=lambda: self.now, **options)
        self.meter = self.rig.meter
        self.meter.totals[ENERGY] = total
        self.meter.logger.log()
        return self

    @property
    def hour(self):
        return (self.now - ORIGIN) // HOUR

    @property
    def ratio(self):
        return self.meter.settings.number(CURRENT_RATIO)

    def change_ratio(self, factor, *, rescales=True):
        """Set another transformer ratio, as from the meter's own keys."""
        self.meter.settings.put(CURRENT_RATIO, float(self.ratio * factor))
        self.meter.totals[ENERGY] *= factor if rescales else 1

    def live(self, hours, kilowatts=None):
        """Use energy. By default no two hours of a day are alike."""
        for _ in range(hours):
            power = 1 + self.hour * 7 % 29 / 16 if kilowatts is None else kilowatts
            if self.meter.powered:
                self.truth[self.hour] = power
            self.meter.site.load_watts = 1000 * power / self.ratio
            self.now += HOUR
            self.meter.catch_up()

    def cut_power(self, hours):
        self.meter.power_off()
        self.live(hours)
        self.meter.power_on()

    def stop_logger(self, hours, kilowatts=None):
        interval, self.meter.logger.interval = self.meter.logger.interval, 0
        self.live(hours, kilowatts)
        self.meter.logger.interval = interval

    def run(self, span, kilowatts):
        """Use energy for any length of time, which `truth` does not follow."""
        self.meter.site.load_watts = 1000 * kilowatts / self.ratio
        self.now += span
        self.meter.catch_up()

    async def turn_the_hour(self):
        """Let a running Home Assistant see that an hour, or a quarter, has begun."""
        self._timers_at += HOUR
        async_fire_time_changed(self.rig.hass, self._timers_at)
        await self.rig.settle()

    async def bars(self):
        return await bars(self.rig, origin=ORIGIN)

    async def drawn(self):
        return await drawn(self.rig, origin=ORIGIN)
