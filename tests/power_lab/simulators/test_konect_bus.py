"""Modbus RTU and Modbus TCP."""

import asyncio

import pytest

from power_lab.simulators import KonectMeter, ModbusTcp, RtuBus, TcpServer

from .client import rtu_frame

CHARACTER = 11 / 9600
STATUS, HEALTHY = rtu_frame(254, "07"), rtu_frame(254, "07 00")
TCP_STATUS = "12 34 00 00 00 02 FF 07"
TCP_HEALTHY = bytes.fromhex("12 34 00 00 00 03 FF 07 00")


async def test_meters_come_and_go(connect):
    bus = RtuBus(KonectMeter(1, 1))
    wire = await connect(bus)
    read_serial = rtu_frame(2, "04 0000 0002")
    assert await wire.ask(read_serial) == b""
    bus.meters.append(second := KonectMeter(77, 2))
    assert await wire.ask(read_serial) == rtu_frame(2, "04 04 0000 004D")
    bus.meters.remove(second)
    assert await wire.ask(read_serial) == b""
    [request] = second.requests
    assert (request.unit, request.function, request.address, request.count) == (
        2,
        4,
        0,
        2,
    )
    assert (len(bus.requests), bus.meters[0].requests) == (3, [])


async def test_meters_at_one_address_collide(connect):
    reply = await (await connect(RtuBus(KonectMeter(1), KonectMeter(2)))).ask(STATUS)
    assert reply
    assert HEALTHY not in reply


async def test_broadcasts_are_not_answered(connect):
    meters = KonectMeter(21000, 1), KonectMeter(21001, 2)
    wire = await connect(RtuBus(*meters))
    for pdu in ("42 00 00 52 08 64", "42 00 00 52 09 F8", "05 001E FF00", "07"):
        assert await wire.ask(rtu_frame(0, pdu)) == b""
    assert [meter.unit_id for meter in meters] == [100, 2]
    assert all(meter.outputs[1] for meter in meters)


@pytest.mark.parametrize(
    ("characters", "enforce", "answered"),
    [(3.4, True, False), (3.5, True, True), (0.1, False, True)],
)
async def test_silence(connect, either_server, characters, enforce, answered):
    bus = RtuBus(KonectMeter(), enforce_silence=enforce)
    wire = await connect(bus, either_server)
    assert await wire.ask(STATUS, characters * CHARACTER) == HEALTHY
    assert await wire.ask(STATUS) == HEALTHY * answered
    assert bus.too_soon == (not answered)


async def test_line_speed(connect):
    bus = RtuBus(KonectMeter())
    wire = await connect(bus, line_speed=True)
    for _ in range(3):
        await wire.ask(rtu_frame(254, "14 07 06 0000 0000 0012"), 62 * CHARACTER)
        assert wire.arrivals[-1][0] == pytest.approx(58.5 * CHARACTER, abs=1e-5)
    assert bus.too_soon == 0


async def test_requests_are_decoded(master_of):
    meter = KonectMeter()
    master = await master_of(meter)
    await master.record(3, 7, 18)
    await master.command(31)
    await master.read(30083, 2)
    assert [
        (r.function, r.address, r.block, r.count, r.exception) for r in meter.requests
    ] == [
        (20, 3, 7, 18, None),
        (5, 30, None, 1, None),
        (4, 82, None, 2, 2),
    ]
    assert [write.pdu for write in meter.writes] == [bytes.fromhex("05 001E FF00")]


async def test_bad_crc_is_ignored(connect):
    bus = RtuBus(KonectMeter(unit_id=0x32))
    wire = await connect(bus)
    assert await wire.ask("32 04 0F 5A 00 04 F5 F6") == b""
    assert (bus.bad_frames, bus.requests) == (1, [])


async def test_new_speed_loses_the_client(connect):
    meter = KonectMeter()
    wire = await connect(RtuBus(meter))
    await wire.ask(rtu_frame(254, "06 0006 0209"))
    await wire.ask(rtu_frame(254, "05 0005 FF00"), 7)
    assert await wire.ask(STATUS) == b""
    assert meter.requests[-1].ignored == "wrong_line"


async def test_modbus_tcp_has_two_sockets(open_wire):
    async with TcpServer(ModbusTcp(KonectMeter())) as server:
        first, second, third = (open_wire(server) for _ in range(3))
        assert (
            await first.ask(TCP_STATUS) == await second.ask(TCP_STATUS) == TCP_HEALTHY
        )
        assert third.closed
        assert (await first.ask("0001 0000 0006 FF 04 0DAF 0001"))[-2:] == b"\0\2"
        first.close()
        await asyncio.sleep(0.1)
        assert await open_wire(server).ask(TCP_STATUS) == TCP_HEALTHY
        assert (server.refused_sockets, server.peak_sockets) == (1, 2)


@pytest.mark.parametrize("frame", ["1234 0000 0002 FE 07", "1234 0001 0002 FF 07"])
async def test_modbus_tcp_ignores_other_units_and_protocols(connect, frame):
    wire = await connect(ModbusTcp(KonectMeter()), TcpServer)
    assert await wire.ask(frame) == b""
    assert await wire.ask(TCP_STATUS * 2) == TCP_HEALTHY * 2


async def test_restart_forgets_the_sockets(open_wire):
    meter = KonectMeter()
    async with TcpServer(ModbusTcp(meter)) as server:
        wire = open_wire(server)
        await wire.ask("0001 0000 0006 FF 05 0005 FF00", 7)
        assert await wire.ask(TCP_STATUS) == b""
        assert wire.closed
        assert await open_wire(server).ask(TCP_STATUS) == TCP_HEALTHY
