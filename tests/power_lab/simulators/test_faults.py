"""Fault injection."""

import asyncio

import pytest

from power_lab.simulators import AcfSimulator, KonectMeter, ModbusTcp, RtuBus, TcpServer

from .client import rtu_frame

OFF, IS_OFF = b"U\x05B1D", b"u\x05b1D"
DIM, DIMMED = b"U\x04JL", b"u\x04jL"


@pytest.mark.parametrize(
    ("fault", "arrivals"),
    [
        ("request_lost", []),
        ("reply_lost", []),
        ("late,seconds=0.5", [(0.5, IS_OFF)]),
        ("twice,seconds=0.1", [(0, IS_OFF), (0.1, IS_OFF)]),
        ("cut_short,position=2", [(0, b"u\x05")]),
        ("corrupted,position=25", [(0, b"u\x05b3D")]),
        ("split,seconds=0.1", [(n / 10, IS_OFF[n - 1 : n]) for n in range(1, 6)]),
        ("noise,data=FF00", [(0, b"\xff\0" + IS_OFF)]),
        ("replaced,data=0102", [(0, b"\1\2")]),
    ],
)
async def test_each_fault_strikes_once(connect, either_server, fault, arrivals):
    acf = AcfSimulator()
    wire = await connect(acf, either_server)
    acf.faults.parse(fault)
    await wire.ask(OFF)
    assert [(round(time, 3), data) for time, data in wire.arrivals] == arrivals
    assert acf.banks[1].on == (fault == "request_lost")
    assert acf.requests[0].fault == fault.partition(",")[0]
    assert await wire.ask(OFF) == IS_OFF


async def test_replies_queue_behind_a_late_one(connect):
    acf = AcfSimulator()
    wire = await connect(acf)
    acf.faults.add("late", seconds=1)
    assert await wire.ask(OFF) == b""
    assert await wire.ask(DIM) == IS_OFF + DIMMED


async def test_late_meter_holds_up_no_other(connect):
    late, other = KonectMeter(1, 1), KonectMeter(2, 2)
    wire = await connect(RtuBus(late, other))
    late.faults.add("late", seconds=1)
    await wire.ask(rtu_frame(1, "07"))
    assert await wire.ask(rtu_frame(2, "07")) == rtu_frame(2, "07 00") + rtu_frame(
        1, "07 00"
    )


async def test_endless_bytes_until_cleared(connect, either_server):
    acf = AcfSimulator()
    wire = await connect(acf, either_server)
    acf.faults.add("endless")
    assert len(await wire.ask(DIM, 10)) > 100_000
    acf.faults.clear()
    await asyncio.sleep(0.1)
    assert await wire.ask(DIM) == DIMMED


@pytest.mark.parametrize("match", [ord("B"), b"U\x05B", lambda r: b"1D" in r.frame])
async def test_fault_waits_for_its_request(connect, match):
    acf = AcfSimulator()
    wire = await connect(acf)
    acf.faults.add("reply_lost", match=match, times=2)
    replies = [await wire.ask(request) for request in (DIM, OFF, OFF, OFF)]
    assert replies == [DIMMED, b"", b"", IS_OFF]


async def test_fault_is_kept_for_a_request_that_has_a_reply(connect):
    acf = AcfSimulator()
    wire = await connect(acf)
    acf.faults.add("twice")
    assert await wire.ask(b"U\x03?") == b""
    assert await wire.ask(DIM) == DIMMED * 2


async def test_random_faults_repeat_with_their_seed(connect):
    async def run(seed):
        acf = AcfSimulator()
        acf.faults.random.seed(seed)
        acf.faults.add("any", rate=0.3)
        wire = await connect(acf)
        return [await wire.ask(DIM, 5) for _ in range(200)], acf.faults.injected

    replies, injected = await run(1)
    assert len(injected) == 9
    assert 40 < injected.total() < 80
    assert (await run(1))[0] == replies != (await run(2))[0]


async def test_energy_dip(master_of):
    meter = KonectMeter(moving=False)
    master = await master_of(meter)
    meter.faults.add("energy_dip", seconds=3)
    assert await master.number(30201) == 0
    assert await master.number(30011) == 127
    await asyncio.sleep(3)
    assert await master.number(30201) == 1234.5


async def test_modbus_tcp_data_is_never_corrupted(connect):
    meter = KonectMeter()
    wire = await connect(ModbusTcp(meter), TcpServer)
    request = "00 01 00 00 00 06 FF 04 00 00 00 02"
    intact = await wire.ask(request)
    meter.faults.add("corrupted", rate=1)
    for _ in range(50):
        reply = await wire.ask(request)
        assert reply[:8] != intact[:8]
        assert reply[8:] == intact[8:]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tardy", "Unknown fault 'tardy': use request_lost, "),
        ("late,delay=1", "Unknown fault option 'delay': use seconds, "),
        ("late,seconds=soon", "Bad value 'soon' for a fault's seconds"),
        ("late,seconds=nan", "0 or more"),
        ("late,rate=5", "between 0 and 1"),
        ("late,times=0", "1 or more"),
        ("replaced", "needs data"),
    ],
)
def test_bad_fault(text, message):
    with pytest.raises(ValueError, match=message):
        AcfSimulator().faults.parse(text)
