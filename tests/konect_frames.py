"""The example frames of the Konect's manual, with what they mean."""

from datetime import datetime
from typing import NamedTuple


class Exchange(NamedTuple):
    """An RTU request and its reply, each with address and CRC."""

    request: bytes
    reply: bytes


class RecordExchange(NamedTuple):
    """The reading of one stored record."""

    request: bytes
    reply: bytes
    sector: int
    block: int
    time: datetime
    values: tuple[float, ...]
    checksum_ok: bool

    @property
    def raw(self):
        """The record as the meter stores it."""
        return self.reply[5:-2]


def _exchange(request, reply):
    return Exchange(bytes.fromhex(request), bytes.fromhex(reply))


# Digital inputs and outputs: EDP1, EDP2 and EDP3 active, both outputs off.
INPUTS_AND_OUTPUTS = _exchange("01 02 00 00 00 01 B9 CA", "01 02 01 13 E0 45")
# Set the logging interval to 1 minute.
SET_INTERVAL = _exchange("32 06 08 34 00 01 0E 67", "32 06 08 34 00 01 0E 67")
# Log codes 2 and 14 every minute, part 1.
LOG_TWO_PART_1 = _exchange(
    "32 10 08 34 00 06 0C 00 01 00 02 00 0E FF FF FF FF FF FF 63 51",
    "32 10 08 34 00 06 06 66",
)
# Log codes 2 and 14 every minute, part 2.
LOG_TWO_PART_2 = _exchange(
    "32 10 08 3A 00 05 0A FF FF FF FF FF FF FF FF FF FF E6 B8",
    "32 10 08 3A 00 05 27 A4",
)
# Log seven quantities every 15 minutes, part 1 (the manual misprints this CRC as 63
# 51).
LOG_SEVEN_PART_1 = _exchange(
    "32 10 08 34 00 06 0C 00 0F 00 0A 00 0C 00 0E 00 20 00 3C 7A 2C",
    "32 10 08 34 00 06 06 66",
)
# Log seven quantities every 15 minutes, part 2.
LOG_SEVEN_PART_2 = _exchange(
    "32 10 08 3A 00 05 0A 00 3E 00 40 FF FF FF FF FF FF 8F 11",
    "32 10 08 3A 00 05 27 A4",
)
# Control block: 35 sectors, 5 quantities, 1 record, first sector 0 (the manual
# misprints this request's CRC as F5 F6).
CONTROL_ONE_RECORD = _exchange(
    "32 04 0F 5A 00 04 D7 0D", "32 04 08 23 05 00 00 00 01 00 00 92 84"
)
# Control block: 35 sectors, 10 quantities, 531 records, first sector 0.
CONTROL_LINEAR = _exchange(
    "32 04 0F 5A 00 04 D7 0D", "32 04 08 23 0A 00 00 02 13 00 00 CC 39"
)
# Control block: 35 sectors, 10 quantities, 25600 records, first sector 1.
CONTROL_CIRCULAR = _exchange(
    "32 04 0F 5A 00 04 D7 0D", "32 04 08 23 0A 00 00 64 00 00 01 E2 B4"
)
# Capacity of sector 0: 455.
FIRST_CAPACITY = _exchange("32 04 0F 5E 00 01 56 CF", "32 04 02 01 C7 FD 36")
# Capacity of all 35 sectors with 10 quantities.
ALL_CAPACITIES = _exchange(
    "32 04 0F 5E 00 23 D6 D6",
    "32 04 46 01 C7 00 E3 00 E3 03 8E 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 "
    "1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 "
    "1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 1C 07 "
    "1C 1D 94",
)
# Erase the mass memory (command 80).
ERASE_MEMORY = _exchange("32 05 00 4F FF 00 B8 2E", "32 05 00 4F FF 00 B8 2E")
# Exception status: mass-memory fault.
STATUS_MEMORY_FAULT = _exchange("32 07 55 12", "32 07 80 D3 9F")
# Exception status: no fault.
STATUS_OK = _exchange("32 07 55 12", "32 07 00 D2 3F")
# Logging set-up, part 1: every minute, codes 32 and 10.
READ_LOGGING_PART_1 = _exchange(
    "32 03 08 34 00 06 83 A5", "32 03 0C 00 01 00 20 00 0A FF FF FF FF FF FF D6 D7"
)
# Logging set-up, part 2: nothing more.
READ_LOGGING_PART_2 = _exchange(
    "32 03 08 3A 00 05 A2 67", "32 03 0A FF FF FF FF FF FF FF FF FF FF 51 06"
)

RECORDS = (
    RecordExchange(
        *_exchange(
            "32 14 07 06 00 00 00 00 00 05 C9 D7",
            "32 14 0C 0B 06 49 40 53 08 13 06 C5 43 05 FF 27 5B",
        ),
        sector=0,
        block=0,
        time=datetime.fromisoformat("2013-01-10T13:40:49"),
        values=(394.046875,),
        checksum_ok=True,
    ),
    RecordExchange(
        *_exchange(
            "32 14 07 06 00 00 00 00 00 06 89 D6",
            "32 14 0E 0D 06 38 50 53 08 13 00 00 00 0F 64 43 AC 47 90",
        ),
        sector=0,
        block=0,
        time=datetime.fromisoformat("2013-01-10T13:50:38"),
        values=(0.0, 228.05859375),
        checksum_ok=True,
    ),
    RecordExchange(
        *_exchange(
            "32 14 07 06 00 00 00 0F 00 06 B9 D5",
            "32 14 0E 0D 06 00 05 54 08 13 0B 70 42 3E 65 43 F0 D1 E2",
        ),
        sector=0,
        block=15,
        time=datetime.fromisoformat("2013-01-10T14:05:00"),
        values=(60.0107421875, 229.2421875),
        checksum_ok=False,
    ),
    RecordExchange(
        *_exchange(
            "32 14 07 06 00 00 00 00 00 06 89 D6",
            "32 14 0E 0D 06 53 12 91 48 06 00 70 42 5B D5 43 69 DB CF",
        ),
        sector=0,
        block=0,
        time=datetime.fromisoformat("2006-09-20T11:12:53"),
        values=(60.0, 426.7109375),
        checksum_ok=True,
    ),
    RecordExchange(
        *_exchange(
            "32 14 07 06 00 00 00 00 00 12 89 D9",
            "32 14 26 25 06 26 26 56 08 13 5B CB 43 00 00 00 00 00 00 00 00 00 D7 6A "
            "43 69 6A 43 31 6B 43 BB 1D 3D 3C EB 3D 9C 1D 3D 0E 0F F8",
        ),
        sector=0,
        block=0,
        time=datetime.fromisoformat("2013-01-10T16:26:26"),
        values=(
            406.7109375,
            0.0,
            0.0,
            0.0,
            234.83984375,
            234.41015625,
            235.19140625,
            0.03850841522216797,
            0.11486053466796875,
            0.038478851318359375,
        ),
        checksum_ok=True,
    ),
    RecordExchange(
        *_exchange(
            "32 14 07 06 00 00 00 01 00 12 D8 19",
            "32 14 26 25 06 00 28 56 08 13 0B CB 43 00 00 00 00 00 00 00 00 00 7B 6A "
            "43 0C 6A 43 D5 6A 43 CF 1C 3D EB E9 3D EB 1C 3D 92 79 69",
        ),
        sector=0,
        block=1,
        time=datetime.fromisoformat("2013-01-10T16:28:00"),
        values=(
            406.0859375,
            0.0,
            0.0,
            0.0,
            234.48046875,
            234.046875,
            234.83203125,
            0.038283348083496094,
            0.11421775817871094,
            0.03831005096435547,
        ),
        checksum_ok=True,
    ),
    RecordExchange(
        *_exchange(
            "32 14 07 06 00 01 00 00 00 12 B4 19",
            "32 14 26 25 06 00 36 47 09 13 A9 C5 43 00 00 00 00 00 00 00 00 00 42 64 "
            "43 D9 63 43 9B 64 43 DC 23 3D 14 F4 3D 32 23 3D 97 E9 74",
        ),
        sector=1,
        block=0,
        time=datetime.fromisoformat("2013-01-11T07:36:00"),
        values=(
            395.3203125,
            0.0,
            0.0,
            0.0,
            228.2578125,
            227.84765625,
            228.60546875,
            0.040004730224609375,
            0.11917877197265625,
            0.03984260559082031,
        ),
        checksum_ok=False,
    ),
)
