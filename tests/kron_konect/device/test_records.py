"""Reading many records by column gives what reading each alone does."""

from datetime import UTC, datetime
import math

from hypothesis import given, strategies as st

from custom_components.kron_konect.device.records import (
    RecordTable,
    has_good_checksum,
    record_stamp,
    record_time,
    record_values,
)
from power_lab.simulators import encode_record

TIMES = st.datetimes(datetime(2000, 1, 1), datetime(2099, 12, 31))


@st.composite
def records(draw, quantities):
    """A record, perhaps with some of its bytes spoiled."""
    numbers = st.floats(-1e9, 1e9) | st.just(math.nan)
    values = draw(st.lists(numbers, min_size=quantities, max_size=quantities))
    raw = bytearray(encode_record(draw(TIMES), values))
    places = st.integers(0, 4) | st.integers(0, len(raw) - 1)
    for place in draw(st.lists(places, max_size=2)):
        raw[place] = draw(st.integers(0, 255))
    return bytes(raw)


def numbers(column):
    return [value if math.isfinite(value) else None for value in column.tolist()]


@given(st.data(), st.integers(1, 20))
def test_a_table_agrees_with_its_records(data, quantities):
    raws = data.draw(st.lists(records(quantities), max_size=8))
    table = RecordTable.of(raws)
    times = map(record_time, raws)
    stamps = [time and time.replace(tzinfo=UTC).timestamp() for time in times]
    assert numbers(table.stamps()) == list(map(record_stamp, raws)) == stamps
    assert table.good_checksums().tolist() == list(map(has_good_checksum, raws))
    for index in range(quantities):
        expected = [record_values(raw)[index] for raw in raws]
        assert numbers(table.values(index)) == expected
