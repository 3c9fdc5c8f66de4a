"""The meter's clock, which keeps wall time and knows no zone."""

from datetime import datetime, timedelta, timezone, tzinfo

from . import modbus
from .encodings import from_bcd
from .unit import Unit
from .wire.turns import Priority

CLOCK_ADDRESS = 2000
CONFIGURATION_ADDRESS = 6
_SNTP_BIT = 1 << 12
_READ_CLOCK = modbus.read_holding(CLOCK_ADDRESS, 4)
_READ_CONFIGURATION = modbus.read_holding(CONFIGURATION_ADDRESS, 1)
_READ_SNTP = modbus.read_holding(3200, 2)


def decode_clock(data: bytes) -> datetime | None:
    """Return the wall time in the clock's registers, or None if it is impossible."""
    try:
        hundredths, second, minute, hour = map(from_bcd, data[:4])
        day, month, year = map(from_bcd, data[5:])
        return datetime(  # noqa: DTZ001
            2000 + year, month, day, hour, minute, second, hundredths * 10_000
        )
    except ValueError:
        return None


def encode_clock(time: datetime) -> bytes:
    """Return the clock's registers for a wall time. The weekday is always zero."""
    return bytes.fromhex(f"{time.microsecond // 10_000:02}{time:%S%M%H}00{time:%d%m%y}")


async def read_clock(unit: Unit, priority: Priority) -> datetime | None:
    """Return the meter's wall time."""
    return decode_clock(await unit.read(_READ_CLOCK, priority))


async def read_configuration(unit: Unit, priority: Priority) -> int:
    """Return the register that holds the meter's flags."""
    return int.from_bytes(await unit.read(_READ_CONFIGURATION, priority))


async def read_zone(unit: Unit, priority: Priority, local: tzinfo) -> tzinfo:
    """Return the zone of the meter's clock: its SNTP offset, or else the local one."""
    if not await read_configuration(unit, priority) & _SNTP_BIT:
        return local
    data = await unit.read(_READ_SNTP, priority)
    # An interval of zero turns SNTP off, whatever the flag says.
    if not any(data[2:]):
        return local
    hours = int.from_bytes(data[:2], "little", signed=True)
    return timezone(timedelta(hours=hours if abs(hours) <= 12 else 0))
