"""A bare client, so that the tests see exactly the bytes on the wire."""

import asyncio
import os
import socket
import struct
import termios

from pymodbus.framer import FramerRTU

from power_lab.simulators import PtyServer


class Wire:
    """An open pseudo-terminal or socket, and all that has arrived on it."""

    def __init__(self, server, baudrate=9600, stop_bits=1):
        if isinstance(server, PtyServer):
            self._fd = os.open(server.path, os.O_RDWR | os.O_NOCTTY)
            mode = termios.tcgetattr(self._fd)
            mode[2] = mode[2] & ~termios.CSTOPB | (stop_bits - 1) * termios.CSTOPB
            mode[4] = mode[5] = getattr(termios, f"B{baudrate}")
            termios.tcsetattr(self._fd, termios.TCSANOW, mode)
        else:
            client = socket.create_connection((server.host, server.port))
            # Nagle's wait after an unanswered request runs on the real clock.
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._fd = client.detach()
        self._loop = asyncio.get_running_loop()
        self._loop.add_reader(self._fd, self._read)
        self.arrivals = []
        self.closed = False

    def _read(self):
        try:
            data = os.read(self._fd, 65536)
        except OSError:
            data = b""
        if data:
            self.arrivals.append((self._loop.time() - self._asked, data))
        else:
            self.close()

    def close(self):
        if not self.closed:
            self.closed = True
            self._loop.remove_reader(self._fd)
            os.close(self._fd)

    async def ask(self, request, wait=0.6):
        """Send bytes or hex, and return whatever comes within `wait` seconds."""
        self.arrivals, self._asked = [], self._loop.time()
        os.write(self._fd, as_bytes(request))
        await asyncio.sleep(wait)
        return b"".join(data for _, data in self.arrivals)


def as_bytes(data):
    return bytes.fromhex(data) if isinstance(data, str) else data


def rtu_frame(unit, pdu):
    frame = bytes([unit]) + as_bytes(pdu)
    return frame + FramerRTU.compute_CRC(frame).to_bytes(2)


class Master:
    """Modbus RTU by the manual's numbers. A refusal is returned as its code."""

    def __init__(self, wire, unit=254):
        self.wire, self.unit = wire, unit

    async def ask(self, pdu):
        pdu = as_bytes(pdu)
        if not (reply := await self.wire.ask(rtu_frame(self.unit, pdu), 0.01)):
            return None
        assert reply == rtu_frame(self.unit, reply[1:-2])
        assert reply[1] & 0x7F == pdu[0]
        return reply[2] if reply[1] & 0x80 else reply[2:-2]

    async def read(self, register, count=1):
        function, base = (3, 40001) if register > 40000 else (4, 30001)
        data = await self.ask(struct.pack(">BHH", function, register - base, count))
        return data[1:] if isinstance(data, bytes) else data

    async def number(self, register):
        return struct.unpack("<f", await self.read(register, 2))[0]

    async def write(self, register, data):
        data = as_bytes(data)
        head = struct.pack(">BHHB", 16, register - 40001, len(data) // 2, len(data))
        return await self.ask(head + data)

    async def command(self, number, value=0xFF00):
        return await self.ask(struct.pack(">BHH", 5, number - 1, value))

    async def record(self, sector, block, count):
        data = await self.ask(struct.pack(">BBBHHH", 20, 7, 6, sector, block, count))
        return data[3:] if isinstance(data, bytes) else data
