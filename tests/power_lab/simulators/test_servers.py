"""The pseudo-terminal, the TCP port, and line speed."""

import asyncio
from pathlib import Path

import pytest

from power_lab.simulators import AcfSimulator, Line, PtyServer, TcpServer

DIM, DIMMED = b"U\x04JL", b"u\x04jL"


async def test_port_survives_unplugging(open_wire):
    async with PtyServer(AcfSimulator()) as port:
        before = open_wire(port)
        port.unplug()
        await asyncio.sleep(0.1)
        assert before.closed
        assert not Path(port.path).is_symlink()
        port.plug()
        assert await open_wire(port).ask(DIM) == DIMMED
    assert not Path(port.path).parent.exists()


async def test_port_knows_whether_it_is_held(open_wire):
    async with PtyServer(AcfSimulator()) as port:
        assert not port.in_use
        wire = open_wire(port)
        assert port.in_use
        assert await wire.ask(DIM) == DIMMED
        wire.close()
        assert not port.in_use


async def test_given_path_replaces_only_a_stale_link(tmp_path):
    path = tmp_path / "tty"
    path.symlink_to("/dev/pts/999999")
    async with PtyServer(AcfSimulator(), path):
        assert path.exists()
    path.write_text("precious")
    with pytest.raises(FileExistsError):
        await PtyServer(AcfSimulator(), path).__aenter__()
    assert path.read_text() == "precious"


async def test_given_path_is_not_taken_from_a_running_simulator(tmp_path, open_wire):
    first = AcfSimulator()
    async with PtyServer(first, tmp_path / "tty") as port:
        with pytest.raises(FileExistsError):
            await PtyServer(AcfSimulator(), port.path).__aenter__()
        await open_wire(port).ask(DIM)
    assert len(first.writes) == 1


@pytest.mark.parametrize("line", [{"baudrate": 19200}, {"stop_bits": 2}])
async def test_wrong_line_gets_no_answer(open_wire, line):
    acf = AcfSimulator()
    async with PtyServer(acf) as port:
        assert await open_wire(port, **line).ask(DIM) == b""
    assert acf.requests[0].ignored == "wrong_line"


async def test_gateway_at_another_speed_gets_no_answer(connect):
    wire = await connect(AcfSimulator(), TcpServer, line=Line(19200))
    assert await wire.ask(DIM) == b""


async def test_drop_vanish_stop_and_start(open_wire):
    async with TcpServer(AcfSimulator()) as server:
        dropped = open_wire(server)
        await dropped.ask(DIM)
        server.drop()
        silent = open_wire(server)
        assert await silent.ask(DIM) == DIMMED
        assert dropped.closed

        server.vanish()
        assert await silent.ask(DIM) == b""
        assert not silent.closed
        assert await open_wire(server).ask(DIM) == DIMMED
        assert (server.open_sockets, server.total_sockets) == (2, 3)
        silent.close()
        await asyncio.sleep(0.1)
        assert server.open_sockets == 1

        port = server.port
        await server.stop()
        with pytest.raises(ConnectionRefusedError):
            open_wire(server)
        await server.start()
        assert server.port == port
        assert await open_wire(server).ask(DIM) == DIMMED


async def test_line_speed(connect, either_server):
    wire = await connect(AcfSimulator(), either_server, line_speed=True)
    await wire.ask("55 03 47")
    assert wire.arrivals[-1][0] == pytest.approx((3 + 67) * 10 / 9600, abs=1e-5)


async def test_power_off(connect):
    acf = AcfSimulator()
    wire = await connect(acf)
    acf.power_off()
    assert await wire.ask(DIM) == b""
    acf.power_on()
    assert await wire.ask(DIM) == DIMMED
    assert [request.ignored for request in acf.requests] == ["off", None]


@pytest.mark.parametrize(("limit", "most"), [(0, 0), (3, 6)])
async def test_logs_are_bounded(connect, limit, most):
    acf = AcfSimulator()
    acf.log_limit = limit
    await (await connect(acf)).ask(DIM * 20)
    assert acf.request_count == 20
    assert limit <= len(acf.requests) == len(acf.writes) <= most
