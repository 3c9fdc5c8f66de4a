"""The meter's real-time clock."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from .encoding import from_bcd, to_bcd

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC).replace(tzinfo=None)


def to_local_time(seconds: float) -> datetime:
    """Turn the seconds that `Clock.local_seconds` gives into a wall-clock time."""
    return _EPOCH + timedelta(seconds=seconds)


class Clock:
    """A wall clock without a zone, running beside the true time."""

    def __init__(self, zone: tzinfo | None, now: Callable[[], datetime] | None) -> None:
        """Show `now` in `zone`; None stands for the system's own."""
        self.zone = zone
        self.now = now
        self.ahead = timedelta()
        """How far the meter's world has been moved on from `now`."""
        self.drift = timedelta()
        """How far its clock is wrong."""
        self.sntp_offset: int | None = None
        """The hours from UTC that replace `zone` while SNTP is at work."""
        self.reports_weekday = True

    def true_seconds(self) -> float:
        """Return the true time in the meter's world, as a POSIX time stamp."""
        now = self.now() if self.now else datetime.now(UTC)
        return now.timestamp() + self.ahead.total_seconds()

    def local_seconds(self, true_seconds: float) -> float:
        """Return what the clock shows at a true time, in seconds since 1970."""
        zone = self.zone
        if self.sntp_offset is not None:
            zone = timezone(timedelta(hours=self.sntp_offset))
        moment = datetime.fromtimestamp(true_seconds, UTC).astimezone(zone)
        offset = moment.utcoffset() or timedelta()
        return true_seconds + (offset + self.drift).total_seconds()

    @property
    def time(self) -> datetime:
        """What the clock shows. Setting it changes the drift."""
        return to_local_time(self.local_seconds(self.true_seconds()))

    @time.setter
    def time(self, time: datetime) -> None:
        self.drift += time.replace(tzinfo=None) - self.time

    def encode(self) -> bytes:
        """Return the registers 42001 to 42004."""
        time = self.time
        fields = (
            *(time.microsecond // 10_000, time.second, time.minute, time.hour),
            time.isoweekday() if self.reports_weekday else 0,
            *(time.day, time.month, time.year % 100),
        )
        return bytes(map(to_bcd, fields))

    @staticmethod
    def decode(data: bytes) -> datetime:
        """Read the registers 42001 to 42004, or raise ValueError."""
        hundredths, second, minute, hour, _, day, month, year = map(from_bcd, data)
        return _EPOCH.replace(
            2000 + year, month, day, hour, minute, second, hundredths * 10_000
        )
