"""Network outages, RFC 2217, and ESPHome's ports."""

import asyncio
from contextlib import suppress
import sys

from homeassistant.setup import async_setup_component
from hypothesis import given, strategies as st
import pytest

from custom_components.kron_konect.device.wire import errors
from custom_components.kron_konect.device.wire.connection import Connection
from custom_components.kron_konect.device.wire.endpoint import SerialEndpoint
from custom_components.kron_konect.device.wire.rfc2217 import Rfc2217, escape
from power_lab.simulators import AcfSimulator, TcpServer

from .gateway import Gateway, let_the_kernel_retry

RESET_FOR_255_S, ITS_ECHO = b"U\x05R1\xff", b"u\x05r1\xff"


async def exchange(connection, data):
    await connection.open()
    connection.write(data)
    return await connection.receive(asyncio.get_running_loop().time() + 1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs socket filters")
@pytest.mark.parametrize("is_rfc2217", [False, True])
@pytest.mark.parametrize("is_reloaded", [False, True])
@pytest.mark.real_time
async def test_an_outage_leaves_no_command_and_no_dead_client(is_rfc2217, is_reloaded):
    async with Gateway(acf := AcfSimulator(), is_rfc2217=is_rfc2217) as gateway:
        connection = Connection(SerialEndpoint(gateway.url))
        assert await exchange(connection, b"U\x03G")
        # Its reply must be acknowledged, or it would find out by sending it again.
        await asyncio.sleep(0.3)
        gateway.cut_network()
        connection.write(b"U\x05B1D")
        await connection.drop()
        with suppress(TimeoutError):
            await asyncio.wait_for(connection.open(), 0.1)
        gateway.restore_network()
        await let_the_kernel_retry()
        assert gateway.client, "the gateway should not have noticed"

        if is_reloaded:
            await connection.close()
            connection = Connection(SerialEndpoint(gateway.url))
        assert await exchange(connection, b"U\x03G")
        assert acf.writes == []
        await connection.close()


@pytest.mark.parametrize("spelling", ["{url}", "{upper}/", "{url}?ign_set_control"])
async def test_pyserials_rfc2217_server(spelling):
    async with Gateway(AcfSimulator(), is_rfc2217=True) as gateway:
        url = spelling.format(url=gateway.url, upper=gateway.url.upper())
        connection = Connection(SerialEndpoint(url, 19200, "8E1"))
        assert await exchange(connection, RESET_FOR_255_S) == ITS_ECHO
        port = gateway.port_settings
        assert (port.baudrate, port.bytesize, port.parity) == (19200, 8, "E")
        assert (port.stopbits, port.rtscts) == (1, False)
        assert not connection.can_deliver_late
        await connection.close()


async def test_a_plain_gateway_is_told_from_one_that_cannot_be_reached():
    async with TcpServer(acf := AcfSimulator()) as server:
        with pytest.raises(errors.NotRfc2217Error):
            await Connection(SerialEndpoint(f"rfc2217://{server}")).open()
        await asyncio.sleep(0.1)
        assert (server.open_sockets, acf.requests) == (0, [])


async def test_an_rfc2217_server_that_has_another_client(wire):
    async with Gateway(AcfSimulator(), is_rfc2217=True) as gateway:
        first, second = (
            wire.Connection(wire.SerialEndpoint(gateway.url)) for _ in range(2)
        )
        await first.open()
        with pytest.raises(wire.ConnectionLostError):
            await second.open()
        await first.close()


async def test_an_rfc2217_port_that_keeps_its_own_speed(wire):
    class FixedPort:
        baudrate = property(lambda _: 115200, lambda *_: None)
        bytesize, parity, stopbits = 8, "N", 1
        cts = dsr = ri = cd = False

    async with Gateway(AcfSimulator(), is_rfc2217=True) as gateway:
        gateway.port_settings = FixedPort()
        with pytest.raises(wire.PortUnusableError):
            await wire.Connection(wire.SerialEndpoint(gateway.url)).open()


@pytest.mark.parametrize("url", ["rfc2217://", "rfc2217://no port", "socket://a..b:1"])
async def test_a_url_without_an_address_is_a_link_error(url):
    with pytest.raises(errors.PortUnusableError):
        await Connection(SerialEndpoint(url)).open()


@given(st.lists(st.binary(max_size=6)), st.integers(1, 9))
def test_data_is_found_among_telnets_messages_however_they_are_cut(pieces, size):
    chatter = b"\xff\xf1\xff\xfa\x2c\x6b\xff\xff\xff\xf0\xff\xfb\x01\xff\xfe\x05"
    stream = chatter + chatter.join(map(escape, pieces))
    telnet = Rfc2217(SerialEndpoint(""))
    found = [telnet.receive(stream[i : i + size]) for i in range(0, len(stream), size)]
    assert b"".join(data for data, _ in found) == b"".join(pieces)
    assert b"".join(answer for _, answer in found) == b"\xff\xfe\x01"


async def test_an_esphome_port_before_esphome_has_loaded(hass):
    assert await async_setup_component(hass, "usb", {})
    url = "esphome-hass://esphome/01ABC?port_name=Rack%20A"
    with pytest.raises(errors.PortNotReadyError, match="port_name=Rack%20A"):
        await Connection(SerialEndpoint(url)).open()


def test_a_ports_name_keeps_what_names_it_and_no_secret():
    url = "esphome://proxy?key=a&port_name=one&password=b&port_udev_id=c&noise_psk=d"
    assert str(SerialEndpoint(url)) == "esphome://proxy?port_name=one&port_udev_id=c"
