"""Starts, stops and signs in to a Home Assistant process."""

import asyncio
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
import os
from pathlib import Path
import random
import secrets
import shutil
import socket
from typing import Any, Self

import aiohttp

from power_lab import paths
from power_lab.errors import LabError

from .client import Client, Login
from .configuration import HOST, write_configuration

_START_TIMEOUT = 180
_STOP_TIMEOUT = 30
_RESTART_EXIT_CODE = 100
# Below the range from which the kernel gives ports to outgoing connections.
_SPARE_PORTS = range(20000, 30000)
# Where util-linux is there, Home Assistant stops even if its parent is killed.
_END_WITH_PARENT = ("setpriv", "--pdeathsig=TERM") if shutil.which("setpriv") else ()


class Instance:
    """One Home Assistant, with its configuration folder.

    Leaving its `async with` block stops the process.
    """

    def __init__(
        self,
        python: Path,
        folder: Path,
        *,
        port: int | None = None,
        configuration: Mapping[str, Any] | None = None,
        launcher: Sequence[str] = ("-m", "homeassistant"),
    ) -> None:
        """Describe an instance; `configuration` adds sections to its YAML.

        `python` comes from `install()`. Without a port, it takes a free one.
        """
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self.port = port or spare_port()
        self.url = f"http://{HOST}:{self.port}"
        self.login = Login("demo", _password(folder / "password"))
        self.log_file = folder / "console.log"
        self._configuration = configuration or {}
        self._command = (str(python), "-I", *launcher, "--skip-pip", "--log-no-color")
        self._process: asyncio.subprocess.Process | None = None

    async def __aenter__(self) -> Self:
        """Prepare the client; `start` starts the process."""
        # No idle connections: they would not survive a restart.
        connector = aiohttp.TCPConnector(force_close=True)
        self._session = aiohttp.ClientSession(connector=connector)
        self.log_file.write_bytes(b"")
        return self

    async def __aexit__(self, *_: object) -> None:
        """Stop the process."""
        await self._session.close()
        await self.stop()

    def copy_integrations(self, domains: Iterable[str]) -> None:
        """Install integrations as an owner does by hand: by copying their folders."""
        for domain in domains:
            target = self.folder / "custom_components" / domain
            shutil.rmtree(target, ignore_errors=True)
            shutil.copytree(paths.INTEGRATIONS / domain, target)

    async def start(self) -> Client:
        """Start Home Assistant and return a signed-in client once it is running."""
        # Home Assistant would otherwise fall back to port 8123 on every interface.
        if problem := _port_problem(self.port):
            raise LabError(f"Cannot use port {self.port}: {problem}. Choose another.")
        write_configuration(self.folder, self.port, self._configuration)
        with self.log_file.open("ab") as log:
            self._process = await asyncio.create_subprocess_exec(
                *_END_WITH_PARENT,
                *self._command,
                "--config",
                self.folder,
                stdin=asyncio.subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env={k: v for k, v in os.environ.items() if "SUPERVISOR" not in k},
                # Ctrl-C must reach only the caller, who stops things in order.
                start_new_session=True,
            )
        try:
            async with asyncio.timeout(_START_TIMEOUT):
                return await self._sign_in_when_running(self._process)
        except TimeoutError:
            raise LabError(
                f"Home Assistant did not start in {_START_TIMEOUT} s. "
                f"See {self.log_file}"
            ) from None

    async def _sign_in_when_running(
        self, process: asyncio.subprocess.Process
    ) -> Client:
        client = Client(self._session, self.url)
        while process.returncode is None:
            with suppress(aiohttp.ClientError):
                if not client.tokens and await self._serves_frontend():
                    await client.sign_in(self.login)
                if client.tokens:
                    config = await client.get("/api/config")
                    if config["recovery_mode"]:
                        break
                    if config["state"] == "RUNNING":
                        return client
            await asyncio.sleep(0.2)
        raise LabError(f"Home Assistant failed to start. See {self.log_file}")

    async def _serves_frontend(self) -> bool:
        async with self._session.get(f"{self.url}/manifest.json") as response:
            return response.ok

    async def serve(self) -> None:
        """Run until Home Assistant is stopped, starting it again when it asks to be."""
        while self._process and (code := await self._process.wait()):
            if code != _RESTART_EXIT_CODE:
                raise LabError(
                    f"Home Assistant exited with {code}. See {self.log_file}"
                )
            await self.start()

    async def stop(self) -> None:
        """Shut Home Assistant down in order, or kill it if that takes too long."""
        if self._process is None or self._process.returncode is not None:
            return
        self._process.terminate()
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._process.wait(), _STOP_TIMEOUT)
        finally:
            await self.kill()

    async def kill(self) -> None:
        """End the process at once, as a power cut does."""
        if self._process is not None and self._process.returncode is None:
            self._process.kill()
            await self._process.wait()


def _port_problem(port: int) -> str | None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        return os.strerror(error.errno or 0)
    return None


def spare_port() -> int:
    """Return a loopback port that is free, and likely to stay so."""
    # Processes with the same seed must not choose the same port.
    ports = random.SystemRandom().sample(_SPARE_PORTS, 100)
    return next(port for port in ports if not _port_problem(port))


def _password(file: Path) -> str:
    if not file.exists():
        file.touch(mode=0o600)
        file.write_text(secrets.token_hex(6))
    return file.read_text().strip()
