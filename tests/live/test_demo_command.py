"""`power-lab demo`, installed outside the checkout as a user would install it."""

import asyncio
from contextlib import asynccontextmanager
import gzip
import json
import os
from pathlib import Path
import re
import signal
import socket
import subprocess
import sys

import aiohttp
import pytest
from uv import find_uv_bin

from power_lab.demo.dashboard import URL_PATH
from power_lab.home_assistant import Client, Login, spare_port
from power_lab.paths import DOMAINS
from tests.live.support import complaints, eventually
from tests.project import commit_copy_of_project, files_in

# As version 0.1.0 of the demo stored it.
RELEASED_DASHBOARD = Path(__file__).with_name("released_demo_dashboard.json.gz")


def uv(*arguments):
    subprocess.run([find_uv_bin(), "--quiet", *arguments], check=True)


def install_into(environment, source):
    uv("venv", "--no-project", "--python", sys.executable, environment)
    uv("pip", "install", "--python", environment, source)
    (package,) = environment.glob("lib/*/site-packages/power_lab")
    return environment / "bin/power-lab", files_in(package)


@pytest.fixture
def commands(tmp_path):
    """Install the built wheel and the git address, each into its own environment."""
    clone = commit_copy_of_project(tmp_path / "clone")
    uv("build", "--python", sys.executable, "--out-dir", tmp_path / "dist", clone)
    (wheel,) = tmp_path.glob("dist/*.whl")
    from_wheel, wheel_files = install_into(tmp_path / "wheel", wheel)
    from_git, git_files = install_into(tmp_path / "git", f"git+{clone.as_uri()}")
    assert wheel_files == git_files
    return from_wheel, from_git


@asynccontextmanager
async def demo(command, folder, port):
    process = await asyncio.create_subprocess_exec(
        command,
        "demo",
        f"--port={port}",
        cwd=folder,
        env=os.environ | {"XDG_STATE_HOME": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            process.terminate()
        await process.communicate()


async def sign_in(process, session):
    """Sign in with what the demo prints."""
    try:
        printed = (await process.stdout.readuntil(b"Ctrl-C")).decode()
    except asyncio.IncompleteReadError as error:
        pytest.fail(error.partial.decode())
    url, username, password = re.findall(
        r"(?:ready at|Username:|Password:) (\S+)", printed
    )
    client = Client(session, url)
    await client.sign_in(Login(username, password))
    return client, password


async def entry_states(client):
    return {
        entry["entry_id"]: entry["state"]
        for domain in DOMAINS
        for entry in await client.entries(domain)
    }


async def test_the_demo_runs_stops_and_finds_its_state_again(commands, tmp_path, serve):
    from_wheel, from_git = commands
    session = await serve(aiohttp.ClientSession())
    port = spare_port()

    async with demo(from_wheel, tmp_path, port) as process:
        client, password = await sign_in(process, session)
        entries = await entry_states(client)
        assert list(entries.values()) == ["loaded"] * 9
        (grid,) = (await client.command("energy/get_prefs"))["energy_sources"]
        for statistic in ("stat_energy_from", "stat_energy_to", "stat_cost"):
            assert len(await client.statistics(grid[statistic])) >= 20 * 24

        async with demo(from_git, tmp_path, spare_port()) as second:
            assert b"already running" in await second.stdout.read()
            assert await second.wait() == 1

        process.send_signal(signal.SIGINT)
        assert await process.wait() == 0
        assert b"Traceback" not in await process.stdout.read()
    assert complaints(tmp_path / "ha-power-devices/demo/config/console.log") == []

    # That this port is free shows that Home Assistant has stopped too.
    with socket.create_server(("127.0.0.1", port)):
        async with demo(from_git, tmp_path, port) as process:
            assert f"Cannot use port {port}".encode() in await process.stdout.read()
            assert await process.wait() == 1

    released = gzip.decompress(RELEASED_DASHBOARD.read_bytes())
    stores = tmp_path / "ha-power-devices/demo/config/.storage"
    (stores / json.loads(released)["key"]).write_bytes(released)
    async with demo(from_git, tmp_path, spare_port()) as process:
        client, same_password = await sign_in(process, session)
        assert same_password == password
        await eventually(lambda: entry_states(client), entries)
        assert await client.command("lovelace/config", url_path=URL_PATH) == {
            "strategy": {"type": "custom:power-devices"}
        }
