"""The `simulate` command."""

import argparse
import asyncio
import re
import signal

import pytest

from power_lab.simulators import AcfSimulator, PtyServer, TcpServer, cli

from .client import rtu_frame


def run(command):
    parser = argparse.ArgumentParser()
    cli.add_arguments(parser)
    return cli.run(parser.parse_args(command.split()))


@pytest.mark.parametrize(
    ("command", "request_frame", "reply"),
    [
        ("sda --model SDA3000", "02 03 0F", "02 07 0F 04 01 03 03"),
        ("acf --port 0 --fault twice", "55 04 4A 4C", "75 04 6A 4C" * 2),
        ("konect --framing 8N1", rtu_frame(254, "07"), rtu_frame(254, "07 00").hex()),
        ("konect --transport tcp", "0001 0000 0002 FF 07", "0001 0000 0003 FF 07 00"),
        (
            "konect --transport rtu_over_tcp --meters 3 --days 0 --line-speed",
            rtu_frame(3, "07"),
            rtu_frame(3, "07 00").hex(),
        ),
    ],
)
async def test_serves_until_ctrl_c(open_wire, capsys, command, request_frame, reply):
    serving = asyncio.create_task(run(command))
    await asyncio.sleep(0.1)
    place = re.search(r"Serving on (\S+)", capsys.readouterr().out)[1]
    host, _, port = place.partition(":")
    server = TcpServer(None, int(port)) if port else PtyServer(None, host)
    assert await open_wire(server).ask(request_frame) == bytes.fromhex(reply)
    signal.raise_signal(signal.SIGINT)
    assert await serving == 0


async def test_a_gateway_does_not_follow_a_meter_s_speed(open_wire, capsys):
    serving = asyncio.create_task(run("konect --transport rtu_over_tcp --days 0"))
    await asyncio.sleep(0.1)
    port = re.search(r"Serving on \S+:(\d+)", capsys.readouterr().out)[1]
    wire = open_wire(TcpServer(None, int(port)))
    # 19200 bit/s, and a restart.
    for request in (rtu_frame(254, "06 0006 0009"), rtu_frame(254, "05 0005 FF00")):
        assert await wire.ask(request) == request
        await asyncio.sleep(10)
    assert await wire.ask(rtu_frame(254, "07")) == b""
    signal.raise_signal(signal.SIGINT)
    assert await serving == 0


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("acf --banks 10", "1 to 9 banks"),
        ("acf --fault tardy", "Unknown fault 'tardy'"),
        ("acf --fault energy_dip", "Only the Konect"),
        ("sda --transport serial --port 1", "--port does not go with"),
        ("sda --transport tcp --path tty", "--path does not go with"),
        ("sda --port 70000", "0 to 65535"),
        ("konect --transport tcp --meters 2", "serves one meter"),
        ("konect --meters 0", "1 to 247"),
        ("konect --days -1", "0 to 3650"),
        ("konect --unit-id 0", "1 to 255"),
        ("konect --firmware new", "looks like 6.7"),
    ],
)
async def test_bad_flags(capsys, command, message):
    assert await run(command) == 2
    assert message in capsys.readouterr().err


async def test_port_in_use(capsys):
    async with TcpServer(AcfSimulator()) as other:
        assert await run(f"acf --port {other.port}") == 1
    assert "address already in use" in capsys.readouterr().err.lower()
