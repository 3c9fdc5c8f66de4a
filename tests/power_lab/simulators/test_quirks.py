"""Adapters and gateways that misbehave."""

import asyncio

from power_lab.simulators import AcfSimulator, Quirks, SecondClient, TcpServer

DIM, DIMMED = b"U\x04JL", b"u\x04jL"


async def test_an_echo_comes_first_and_needs_no_device(connect, either_server):
    wire = await connect(acf := AcfSimulator(), either_server, quirks=Quirks(echo=True))
    assert await wire.ask(DIM) == DIM + DIMMED
    acf.power_off()
    assert await wire.ask(DIM) == DIM


async def test_deaf_after_each_opening(open_wire, either_server):
    async with either_server(AcfSimulator(), quirks=Quirks(deaf_for=1)) as server:
        for _ in range(2):
            wire = open_wire(server)
            assert [await wire.ask(DIM) for _ in range(3)] == [b"", b"", DIMMED]
            wire.close()
    assert server.quirks.dropped == 4


async def test_a_request_too_soon_after_a_reply_is_lost(connect, either_server):
    quirks = Quirks(pause_after_reply=0.1)
    wire = await connect(AcfSimulator(), either_server, quirks=quirks)
    assert [await wire.ask(DIM, 0.06) for _ in range(3)] == [DIMMED, b"", DIMMED]


async def test_every_socket_hears_the_second_clients_replies(open_wire):
    quirks = Quirks(replies_to_all=True)
    async with TcpServer(AcfSimulator(), quirks=quirks) as server:
        wire = open_wire(server)
        await wire.ask(DIM)
        async with SecondClient(server, [DIM]) as other:
            assert await wire.ask(b"", 2.5) == DIMMED * 3
            server.drop()
            await asyncio.sleep(3)
            assert (other.sent, server.open_sockets) == (5, 1)


async def test_a_dead_socket_keeps_the_only_place(open_wire):
    async with TcpServer(AcfSimulator(), quirks=Quirks(one_client=True)) as server:
        first = open_wire(server)
        await first.ask(DIM)
        server.vanish()
        assert await open_wire(server).ask(DIM) == b""
        first.close()
        await asyncio.sleep(0.1)
        assert await open_wire(server).ask(DIM) == DIMMED
