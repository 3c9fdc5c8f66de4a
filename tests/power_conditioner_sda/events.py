"""Events for the simulator's log."""

from datetime import datetime, timedelta

from power_lab.simulators import SdaEvent

BROWNOUT = SdaEvent(
    "undervoltage", datetime(2026, 1, 31, 23, 58), 92, datetime(2026, 2, 1, 0, 4), 88
)


def surge(number):
    """Return an overvoltage that is later than those with lower numbers."""
    start = datetime(2026, 3, 1) + timedelta(hours=number)
    return SdaEvent("overvoltage", start, 150, start + timedelta(minutes=2), 143)
