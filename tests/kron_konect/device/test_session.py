"""The bus's judgement, with no socket: bytes and times in, verdicts out."""

import math

import pytest

from custom_components.kron_konect.device import modbus
from custom_components.kron_konect.device._session import Next, Session, Verdict
from custom_components.kron_konect.device.habits import Habits
from custom_components.kron_konect.device.wire.endpoint import (
    SerialEndpoint,
    TcpEndpoint,
)
from custom_components.kron_konect.device.wire.errors import NoAnswerError
from power_lab.simulators import with_crc

PORT, GATEWAY = SerialEndpoint("port", 9600, "8N2"), TcpEndpoint("gateway", 502)
VOLTAGE, POWER = modbus.read_inputs(2, 2), modbus.read_inputs(34, 2)
CLOCK, SWITCH = modbus.read_holding(2000, 4), modbus.write_coil(30, True)
TIME_IS_UP = b""


def frame(text):
    return with_crc(bytes.fromhex(text))


ECHO, REPLY = frame("01 04 0002 0002"), frame("01 04 04 0000fe42")
MODEL, THEIRS = frame("01 11 04 b0ff6700"), frame("01 04 02 0001")


class Link:
    """A session with meters 1 and 2 in step, and a clock that the test moves."""

    def __init__(self, endpoint=PORT, envelope=modbus.RtuEnvelope):
        self.habits, self.now = Habits(), 100.0
        self.session = Session(endpoint, envelope(), self.habits)
        self.session.note_opened(self.now)
        for unit_id in (1, 2):
            self.session.note_identity(unit_id, 21000 + unit_id)

    def ask(self, request, *heard, after=0.0):
        """Return what the session says to each piece that is heard."""
        received_at, self.now = self.now, self.now + after
        self.asked = self.session.ask(
            1, request, self.now, received_at, request is SWITCH
        )
        return [self.hear(data) for data in heard]

    def hear(self, data):
        self.now = self.now + 0.01 if data else self.asked.listen_until
        return self.session.hear(self.asked, data, self.now)


@pytest.mark.parametrize(
    ("heard", "verdict", "in_step", "counter"),
    [
        ([REPLY], Verdict.ANSWERED, {1, 2}, None),
        ([REPLY[:4], REPLY[4:]], Verdict.ANSWERED, {1, 2}, None),
        ([ECHO, REPLY], Verdict.ANSWERED, {1, 2}, None),
        ([b"\0", REPLY], Verdict.ANSWERED, {1, 2}, "stray_bytes"),
        ([bytes(5), REPLY], Verdict.ANSWERED, {2}, "stray_bytes"),
        ([frame("02 04 02 0001"), REPLY], Verdict.ANSWERED, {1}, "foreign_frames"),
        ([frame("01 84 02")], Verdict.REFUSED, {1, 2}, "refusals"),
        ([frame("01 84 0b")], Verdict.GATEWAY_SILENCE, {2}, "refusals"),
        ([TIME_IS_UP], Verdict.SILENCE, {2}, "timeouts"),
        ([ECHO, TIME_IS_UP], Verdict.SILENCE, {2}, "timeouts"),
        ([b"\0", TIME_IS_UP], Verdict.SILENCE, {2}, "timeouts"),
        ([REPLY[:-1], TIME_IS_UP], Verdict.GARBLED, {2}, "bad_frames"),
        ([REPLY[:-1] + b"?", TIME_IS_UP], Verdict.GARBLED, {2}, "bad_frames"),
        ([THEIRS, TIME_IS_UP], Verdict.GARBLED, {2}, "bad_frames"),
    ],
)
async def test_one_read(heard, verdict, in_step, counter):
    link = Link()
    *before, last = link.ask(VOLTAGE, *heard)
    assert (set(before) - {Next.LISTEN}, last) == (set(), verdict)
    assert set(link.session.in_step) == in_step
    counted = link.habits.counters.keys() - {"connections", "requests"}
    assert counter in counted if counter else not counted


@pytest.mark.parametrize(
    ("first", "second", "seconds_later", "verdict"),
    [
        (VOLTAGE, VOLTAGE, 0, Verdict.ANSWERED),
        (VOLTAGE, POWER, 0, Verdict.MAYBE_A_COPY),
        (VOLTAGE, POWER, 11, Verdict.ANSWERED),
    ],
)
async def test_the_same_reply_twice(first, second, seconds_later, verdict):
    link = Link()
    link.ask(first, REPLY)
    assert link.ask(second, REPLY, after=seconds_later) == [verdict]


@pytest.mark.parametrize(("was_owed", "others"), [(True, 0), (False, 1)])
async def test_a_stray_reply_is_late_only_if_one_was_owed(was_owed, others):
    link = Link()
    if was_owed:
        link.ask(VOLTAGE, TIME_IS_UP)
    assert link.ask(modbus.READ_MODEL, REPLY, MODEL)[-1] is Verdict.ANSWERED
    assert len(link.habits.others.shapes) == others
    assert set(link.session.in_step) == {2}


@pytest.mark.parametrize(
    ("before", "verdict"),
    [([REPLY], Verdict.ANSWERED), ([ECHO, REPLY], Next.LISTEN)],
)
async def test_the_echo_of_a_write_confirms_nothing(before, verdict):
    link = Link()
    link.ask(VOLTAGE, *before)
    assert link.ask(SWITCH, frame("01 05 001e ff00")) == [verdict]


@pytest.mark.parametrize(
    ("has_company", "delay", "verdict"),
    [
        (True, 0, Verdict.ANSWERED),
        (True, 0.3, Verdict.MAYBE_ANOTHERS),
        (False, 0.3, Verdict.ANSWERED),
    ],
)
async def test_a_slow_reply_may_stand_in_for_ours(has_company, delay, verdict):
    link = Link()
    link.session.overhear(THEIRS * has_company, link.now)
    link.ask(VOLTAGE, REPLY)
    link.ask(VOLTAGE)
    link.now += delay
    assert link.hear(REPLY) is verdict


@pytest.mark.parametrize(
    ("times", "is_disturbed", "verdict"),
    [
        (["10 30 15", "25 30 15"], False, Next.SEND),
        (["10 30 15", "25 30 15", "40 30 15"], False, Verdict.ANSWERED),
        (["90 30 15", "05 31 15", "20 31 15"], False, Verdict.ANSWERED),
        (["10 30 15", "25 30 16"], False, Verdict.NOT_BORNE_OUT),
        (["10 30 15"] * 5, True, Next.SEND),
        (["10 30 15"] * 6, True, Verdict.NOT_BORNE_OUT),
    ],
)
async def test_the_clock_among_replies_like_it(times, is_disturbed, verdict):
    link, tries, theirs = Link(), [], frame("01 03 08" + "00" * 8)
    link.session.overhear(theirs, link.now)
    for time in times:
        link.session.overhear(theirs * is_disturbed, link.now)
        link.ask(CLOCK, frame(f"01 03 08 {time} 12 00 01 03 26"))
        tries.append(link.asked)
    assert link.session.cross_check(tries) is verdict


@pytest.mark.parametrize(
    ("endpoint", "calls"), [(PORT, [0.55, 1.05]), (GATEWAY, [0.55, 1.1, 1.6])]
)
async def test_only_the_first_request_is_repeated_for_a_deaf_link(endpoint, calls):
    link, sent_at = Link(endpoint), []
    link.ask(modbus.READ_MODEL)
    while (verdict := link.hear(TIME_IS_UP)) is Next.SEND:
        sent_at.append(link.now - 100)
    assert (sent_at, verdict) == (pytest.approx(calls), Verdict.SILENCE)
    assert link.now - 100 < 2
    assert link.ask(modbus.READ_MODEL, TIME_IS_UP) == [Verdict.SILENCE]


async def test_a_reply_under_way_is_not_talked_over():
    link = Link()
    assert link.ask(modbus.READ_MODEL, MODEL[:4], TIME_IS_UP, MODEL[4:]) == [
        Next.LISTEN,
        Next.LISTEN,
        Verdict.ANSWERED,
    ]


@pytest.mark.parametrize(
    ("envelope", "since", "received_at", "ready_at", "in_step"),
    [
        (modbus.RtuEnvelope, 100, -math.inf, 100.1, {1, 2}),
        (modbus.RtuEnvelope, 105, 105, 105.004, {1, 2}),
        (modbus.RtuEnvelope, 105, 106.1, math.inf, set()),
        (modbus.TcpEnvelope, 105, 106.1, 105, {1, 2}),
    ],
)
async def test_when_a_request_may_go(envelope, since, received_at, ready_at, in_step):
    session = Link(GATEWAY, envelope).session
    found = session.ready_at(since, received_at, False)
    assert found == pytest.approx(ready_at, abs=0.0001)
    assert set(session.in_step) == in_step


@pytest.mark.parametrize(
    ("endpoint", "age", "lost", "hangs_up"),
    [
        (PORT, 10, [SWITCH, VOLTAGE, VOLTAGE], [False, False, False]),
        (GATEWAY, 10, [VOLTAGE, VOLTAGE], [False, True]),
        (GATEWAY, 10, [SWITCH], [True]),
        (GATEWAY, 0, [VOLTAGE, VOLTAGE], [False, False]),
    ],
)
async def test_when_a_socket_is_given_up(endpoint, age, lost, hangs_up):
    link, found = Link(endpoint), []
    link.now += age
    for request in lost:
        link.ask(request, TIME_IS_UP)
        found.append(
            link.session.should_hang_up(link.asked, NoAnswerError(), link.now, 100)
        )
    assert found == hangs_up
