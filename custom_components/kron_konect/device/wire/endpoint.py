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
    def scheme(self) -> str:
        """Return the scheme of a URL, in lower case. A path has none."""
        scheme, separator, _ = self.path.partition("://")
        return scheme.lower() if separator else ""

    @property
    def gateway(self) -> TcpEndpoint | None:
        """Return the TCP address, if the port is one written as a URL."""
        return TcpEndpoint.parse(self.path) if self.scheme in _TCP_SCHEMES else None

    @property
    def rfc2217_server(self) -> TcpEndpoint | None:
        """Return the server's address, if the port is reached by RFC 2217."""
        if self.scheme != "rfc2217":
            return None
        # A query holds options that are meant for pyserial.
        return TcpEndpoint.parse(self.path.partition("://")[2].partition("?")[0])

    async def aliases(self) -> frozenset[str]:
        """Return names of which any other spelling of this endpoint shares one."""
        if address := self.gateway or self.rfc2217_server:
            return await address.aliases()
        if self.scheme or "\0" in self.path:
            return frozenset({self.path})
        target = await asyncio.to_thread(os.path.realpath, self.path)
        return frozenset({self.path, target})

    def __str__(self) -> str:
        """Return the port's name, without any key or password in a URL's query."""
        name, _, query = self.path.partition("?")
        # ESPHome tells its ports apart by port_name, port_udev_id and the like.
        kept = "&".join(part for part in query.split("&") if part.startswith("port_"))
        return f"{name}?{kept}" if kept else name


type Endpoint = SerialEndpoint | TcpEndpoint
