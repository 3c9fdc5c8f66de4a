# Copy of originals/wire/endpoint.py, by scripts/sync-shared.
"""Where a device is: a serial port or a TCP address."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import ip_address
import os
import re
import socket
from typing import Self
from urllib.parse import urlsplit

from .errors import InvalidHostError

_TCP_SCHEMES = ("tcp", "socket")
# A last label of digits alone is a mistyped IP address, not a name.
_HOST_NAME = re.compile(r"([\w-]{1,63}\.)*(?!\d+$)[\w-]{1,63}", re.ASCII)
_LOOKUP_TIMEOUT = 2.0


@dataclass(frozen=True)
class TcpEndpoint:
    """A device, or its gateway, on the network."""

    host: str
    port: int

    @classmethod
    def parse(cls, text: str, port: int | None = None) -> Self:
        """Understand a host as people type it. A port in the text wins."""
        text = text.strip().lower()
        with suppress(ValueError):
            text = f"[{text}]" if ip_address(text).version == 6 else text
        try:
            url = urlsplit(text if "://" in text else f"tcp://{text}")
            port = port if url.port is None else url.port
        except ValueError as err:
            raise InvalidHostError(text) from err
        extras = url.path.strip("/") or url.query or url.fragment or "@" in url.netloc
        if url.scheme not in _TCP_SCHEMES or extras or not url.hostname or not port:
            raise InvalidHostError(text)
        with suppress(ValueError):
            return cls(str(ip_address(url.hostname)), port)
        if not _HOST_NAME.fullmatch(name := url.hostname.removesuffix(".")):
            raise InvalidHostError(text)
        return cls(name, port)

    @property
    def is_numeric(self) -> bool:
        """Return whether the host is an IP address."""
        return not _HOST_NAME.fullmatch(self.host)

    async def aliases(self) -> frozenset[str]:
        """Return names of which any other spelling of this endpoint shares one."""
        names = {str(self)}
        with suppress(OSError):
            async with asyncio.timeout(_LOOKUP_TIMEOUT):
                found = await asyncio.get_running_loop().getaddrinfo(
                    self.host, self.port, type=socket.SOCK_STREAM
                )
            names.update(str(TcpEndpoint(str(row[4][0]), self.port)) for row in found)
        return frozenset(names)

    def __str__(self) -> str:
        """Return the address as it is written in a URL."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{host}:{self.port}"


@dataclass(frozen=True)
class SerialEndpoint:
    """A serial port: a path, or any URL that serialx opens."""

    path: str
    baudrate: int = 9600
    framing: str = "8N1"

    @property
    def parity(self) -> str:
        """Return N, E or O."""
        return self.framing[1]

    @property
    def stop_bits(self) -> int:
        """Return 1 or 2."""
        return int(self.framing[2])

    @property
    def character_time(self) -> float:
        """Return the seconds that one byte takes on the wire."""
        return (1 + 8 + (self.parity != "N") + self.stop_bits) / self.baudrate

    @property
    def gateway(self) -> TcpEndpoint | None:
        """Return the TCP address, if the port is one written as a URL."""
        scheme, separator, _ = self.path.lower().partition("://")
        is_tcp = separator and scheme in _TCP_SCHEMES
        return TcpEndpoint.parse(self.path) if is_tcp else None

    async def aliases(self) -> frozenset[str]:
        """Return names of which any other spelling of this endpoint shares one."""
        if gateway := self.gateway:
            return await gateway.aliases()
        if "://" in self.path or "\0" in self.path:
            return frozenset({self.path})
        target = await asyncio.to_thread(os.path.realpath, self.path)
        return frozenset({self.path, target})

    def __str__(self) -> str:
        """Return the port's name, without a URL's query, which can hold a key."""
        return self.path.partition("?")[0]


type Endpoint = SerialEndpoint | TcpEndpoint
