"""Helpers for the live tests."""

import asyncio
import re
from zoneinfo import ZoneInfo

from power_lab.simulators import PtyServer

ZONE = ZoneInfo("America/Sao_Paulo")

_RECORD_START = re.compile(r"^(?=\d{4}-\d\d-\d\d )", re.MULTILINE)
_SERIOUS = re.compile(r"\S+ \S+ (WARNING|ERROR|CRITICAL) ")
_ABOUT_US = re.compile(r"kron_konect|power_conditioner|pymodbus|serialx|blocking call")
# Home Assistant says this of every custom integration.
_UNAVOIDABLE = "We found a custom integration"


def complaints(log_file):
    """Return the log's warnings and errors that involve these integrations."""
    return [
        record
        for record in _RECORD_START.split(log_file.read_text())
        if _SERIOUS.match(record)
        and _ABOUT_US.search(record)
        and _UNAVOIDABLE not in record
    ]


def in_use(server):
    """Tell whether Home Assistant holds a server's port or a socket to it."""
    return server.in_use if isinstance(server, PtyServer) else server.open_sockets > 0


async def eventually(read, expected, timeout=60):
    """Wait until `read()`, awaited if need be, equals `expected`."""
    deadline = asyncio.get_running_loop().time() + timeout
    while True:
        found = read()
        if asyncio.iscoroutine(found):
            found = await found
        if found == expected:
            return
        if asyncio.get_running_loop().time() > deadline:
            assert found == expected
        await asyncio.sleep(0.1)


class Device:
    """A config entry, with its entities by key."""

    def __init__(self, client, entry_id, entities):
        self.client = client
        self.entry_id = entry_id
        self.ids = {key: entity["entity_id"] for key, entity in entities.items()}
        self.device_id = next(iter(entities.values()))["device_id"]

    @classmethod
    async def add(cls, client, domain, *answers):
        entry_id = await client.add_entry(domain, *answers)
        return cls(client, entry_id, await client.entities(entry_id))

    async def read(self, *keys):
        """Return the states of entities, numbers as numbers."""
        states = {key: await self.client.state(self.ids[key]) for key in keys}
        return {
            key: float(state) if re.fullmatch(r"-?[\d.]+", state) else state
            for key, state in states.items()
        }

    async def shows(self, **expected):
        """Wait until entities have these states."""
        await eventually(lambda: self.read(*expected), expected)

    async def call(self, action, **data):
        """Perform an action that takes the device."""
        return await self.client.call(action, device_id=self.device_id, **data)

    async def ask(self, action, **data):
        """Perform an action that takes the device, and return its response."""
        return await self.call(action, return_response=True, **data)

    async def operate(self, action, key, **data):
        """Perform an action on one entity."""
        await self.client.call(action, entity_id=self.ids[key], **data)
