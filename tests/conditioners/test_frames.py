"""Properties of the two frame readers, against grammars written from the manuals."""

import re

from hypothesis import given, strategies as st
import pytest

from custom_components.power_conditioner_acf.device.frames import DIALECT as ACF
from custom_components.power_conditioner_sda.device.frames import DIALECT as SDA

BLOCKS = b"".join(rb"\x0%d[\x00\x01\x04]" % block for block in range(1, 5))
SDA_REPLIES = [
    rb"\x02\x10\x00" + BLOCKS + rb"[\x00-\x02].{4}",
    rb"\x02\x04\x01[\x00-\x03]",
    rb"\x02\x05\x02[\x01-\x04][\x00-\x03]",
    rb"\x02\x05[\x03\x04][\x00-\x5a][\x00\x01]",
    rb"\x02\x06[\x05-\x08][\x00-\x17][\x00-\x3b][\x00\x01]",
    rb"\x02\x04\x09.",
    rb"\x02\x11[\x0a\x0b].[\x00\x01].{12}",
    rb"\x02\x04\x0c[\x00\x01]",
    rb"\x02\x0c\x0d[\x00\x01].{8}",
    rb"\x02\x05\x0e[\x01-\x04][\x00-\xb4]",
    rb"\x02\x07\x0f[\x01-\x04][\x00-\x090-9]{3}",
]
ACF_REPLIES = [
    rb"u\x05[bwz][1-9][LD]",
    rb"u\x05r[1-9].",
    rb"u\x04j[LD]",
    *(
        rb"u\x%02x%d" % (3 + 16 * count, count)
        + b"".join(
            rb"%d[0-9]{6}.{3}[OF]{2}[OSH][LD]{3}" % bank for bank in range(1, count + 1)
        )
        for count in range(1, 10)
    ),
]

pytestmark = pytest.mark.parametrize(
    ("dialect", "grammar"),
    [
        pytest.param(dialect, re.compile(b"|".join(replies), re.DOTALL), id=name)
        for name, dialect, replies in (
            ("sda", SDA, SDA_REPLIES),
            ("acf", ACF, ACF_REPLIES),
        )
    ],
)


def frames(grammar):
    return st.from_regex(grammar, fullmatch=True)


@st.composite
def damaged(draw, grammar):
    frame = bytearray(draw(frames(grammar)))
    place = draw(st.integers(0, len(frame) - 1))
    frame[place : draw(st.integers(place, len(frame)))] = draw(st.binary(max_size=2))
    return bytes(frame)


def rubbish(grammar):
    pieces = st.one_of(st.binary(max_size=20), damaged(grammar))
    return st.lists(pieces, max_size=4).map(b"".join)


@given(data=st.data())
def test_nothing_malformed_is_accepted_however_much_has_come(dialect, grammar, data):
    stream = data.draw(rubbish(grammar))
    for end in range(len(stream) + 1):
        for frame in dialect.find_frames(stream[:end]):
            assert grammar.fullmatch(frame)
            assert frame in stream


@given(data=st.data())
def test_every_changed_byte_is_judged_as_the_manual_does(dialect, grammar, data):
    frame = bytearray(data.draw(frames(grammar)))
    place = data.draw(st.integers(0, len(frame) - 1))
    for frame[place] in range(256):
        is_accepted = frame in dialect.find_frames(bytes(frame))
        assert is_accepted == bool(grammar.fullmatch(frame))


@given(data=st.data())
def test_good_frames_are_found_after_rubbish(dialect, grammar, data):
    first, *rest = data.draw(st.lists(frames(grammar), min_size=1, max_size=3))
    stream = first + b"".join(rest)
    assert dialect.find_frames(stream) == [first, *rest]
    noise = data.draw(rubbish(grammar))
    # With no checksum, rubbish that swallows a whole frame can be a frame itself.
    swallows = any(
        (match := grammar.match(noise + stream, start))
        and match.end() >= len(noise + first)
        for start in range(len(noise))
    )
    if not swallows:
        assert dialect.find_frames(noise + stream)[-1 - len(rest) :] == [first, *rest]


@given(data=st.data())
def test_part_of_a_frame_is_not_that_frame(dialect, grammar, data):
    frame = data.draw(frames(grammar))
    for end in range(len(frame)):
        assert not any(map(frame.startswith, dialect.find_frames(frame[:end])))
