"""The holding registers, as they go on the wire."""

from collections.abc import Callable
from ipaddress import IPv4Address

from ..line import Line
from . import register_map as reg
from .encoding import (
    FACTORY_FLOAT_ORDER,
    decode_float,
    encode_float,
    from_words,
    swap_bytes,
    to_words,
)

BAUDRATES = (9600, 19200, 38400, 57600)
FRAMINGS = ("8N1", "8N2", "8E1", "8O1")
UNUSED = 0xFFFF

# Bits of register 40007.
LINE_BITS = 0x1F
SIXTY_HERTZ = 1 << 9
LINEAR = 1 << 10
DHCP = 1 << 11
SNTP = 1 << 12
REVERSED_CURRENT = 1 << 15

_DEFAULTS: dict[int, int | float | bytes | IPv4Address] = {
    reg.VOLTAGE_RATIO: 1.0,
    reg.CURRENT_RATIO: 1.0,
    reg.CONNECTION: 15,
    reg.CONFIGURATION: SIXTY_HERTZ,
    reg.HOUR_METER_THRESHOLD: 2.0,
    **dict.fromkeys(reg.QUANTITIES, UNUSED),
    reg.FLOAT_ORDER: FACTORY_FLOAT_ORDER,
    43111: IPv4Address("192.0.2.20"),
    43113: IPv4Address("255.255.255.0"),
    43115: IPv4Address("192.0.2.1"),
    43117: IPv4Address("192.0.2.53"),
    43121: b"power-lab",
    43161: b"wifi-secret",
    43201: swap_bytes(-3 & 0xFFFF),
    43202: swap_bytes(720),
    43205: b"time.example",
    43301: 1,
    43302: 5 << 8 | 30,
    43303: 10.0,
    43305: 500.0,
    43421: 1,
    **dict.fromkeys(range(43422, 43432), UNUSED),
    43461: b"broker.example",
    43496: b"1883",
    43499: b"meter",
    43518: b"mqtt-secret",
    43553: b"default_desc",
    43566: b"power-lab/konect",
    43612: bytes.fromhex("0004A30B001C0530"),
    43616: bytes.fromhex("1122334455667788"),
    43620: b"lora-app-secret!",
    43628: b"lora-net-secret!",
    43636: b"lora-ses-secret!",
    43644: bytes.fromhex("26011F2A"),
    43646: 0x0139,
}


def _is_ratio(data: bytes) -> bool:
    return 0.01 <= round(decode_float(data), 3) <= 9999.99


_RANGES: dict[int, Callable[[bytes], bool]] = {
    reg.VOLTAGE_RATIO: _is_ratio,
    reg.CURRENT_RATIO: _is_ratio,
    reg.CONNECTION: lambda data: data[0] <= 80 and data[1] <= 60,
    reg.CONFIGURATION: lambda data: data[1] & 7 < len(BAUDRATES),
    reg.HOUR_METER_THRESHOLD: _is_ratio,
    43301: lambda data: 1 <= data[1] <= 31,
    43302: lambda data: data[0] <= 10 and data[1] <= 240,
}


def in_range(address: int, data: bytes) -> bool:
    """Tell whether the values written from `address` on are in the manual's ranges."""
    return all(
        fits(data[2 * (start - address) :][: 2 * reg.HOLDINGS[start].size])
        for start, fits in _RANGES.items()
        if address <= start < address + len(data) // 2
    )


class Settings(dict[int, int]):
    """The word in each holding register but the clock's."""

    def __init__(self, serial_number: int) -> None:
        """Start as a meter that has been set up."""
        super().__init__((a, 0) for a in reg.HOLDINGS if a not in reg.CLOCK)
        for address, value in _DEFAULTS.items():
            self.put(address, value)
        self.restore_factory(serial_number)
        self.active = dict(self)
        """The registers as they were at the last restart."""

    def put(self, address: int, value: float | str | bytes | IPv4Address) -> None:
        """Store a word, or a float, text or address in the manual's format."""
        if isinstance(value, int):
            self[address] = value
            return
        if isinstance(value, float):
            value = encode_float(value)
        elif isinstance(value, IPv4Address):
            value = value.packed[::-1]
        elif isinstance(value, str):
            value = value.encode("ascii")
        data = value.ljust(2 * reg.HOLDINGS[address].size, b"\0")
        self.update(enumerate(to_words(data), address))

    def data(self, address: int) -> bytes:
        """Return the bytes of the value that starts at `address`."""
        size = reg.HOLDINGS[address].size
        return from_words(self[address + offset] for offset in range(size))

    def number(self, address: int) -> float:
        """Return a float setting."""
        return decode_float(self.data(address))

    def text(self, address: int) -> str:
        """Return a string setting."""
        return self.data(address).partition(b"\0")[0].decode("latin-1")

    def ip_address(self, address: int) -> IPv4Address:
        """Return a network address setting."""
        return IPv4Address(self.data(address)[::-1])

    def put_line(self, line: Line) -> None:
        """Store the speed and framing, for the next restart."""
        if line.baudrate not in BAUDRATES:
            speeds = ", ".join(map(str, BAUDRATES))
            raise ValueError(f"A Konect runs at {speeds} bit/s, not {line.baudrate}")
        bits = FRAMINGS.index(line.framing) << 3 | BAUDRATES.index(line.baudrate)
        self[reg.CONFIGURATION] = self[reg.CONFIGURATION] & ~LINE_BITS | bits

    def restore_factory(self, serial_number: int) -> None:
        """Restore what command 90 restores."""
        self.put_line(Line(9600, "8N2"))
        self[reg.CONFIGURATION] &= ~DHCP
        self.put(43101, IPv4Address("10.0.0.1"))
        self.put(43103, IPv4Address("255.0.0.0"))
        self.put(43105, IPv4Address(0))
        self.put(43001, f"Konect_{serial_number:07}"[:15])
        self.put(43011, "123")

    def active_line(self) -> Line:
        """Return the speed and framing in force."""
        bits = self.active[reg.CONFIGURATION]
        return Line(BAUDRATES[bits & 3], FRAMINGS[bits >> 3 & 3])

    def active_sntp_offset(self) -> int | None:
        """Return the hours from UTC if SNTP is in force."""
        if not (self.active[reg.CONFIGURATION] & SNTP and self.active[43202]):
            return None
        hours = int.from_bytes(self.active[43201].to_bytes(2), "little", signed=True)
        return hours if -12 <= hours <= 12 else 0
